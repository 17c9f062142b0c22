//! Convergence in plain words.

use crate::Convergence;
use crate::number::fixed;

pub(super) fn headline(convergence: &Convergence) -> &'static str {
    match (convergence.converged, convergence.max_rhat) {
        (true, _) => "The run converged.",
        (false, Some(_)) => "The run did not converge. Treat every figure below as provisional.",
        (false, None) => "The run is too short to tell whether it converged. Treat every figure below as provisional.",
    }
}

pub(super) fn explanation(convergence: &Convergence) -> String {
    let mut sentences = Vec::new();
    match (convergence.converged, convergence.chains) {
        (true, 0 | 1) => sentences.push(
            "The two halves of its one chain give the same answer. That is weaker evidence than \
             agreement between separate chains."
                .into(),
        ),
        (true, chains) => sentences.push(format!("Its {chains} independent chains give the same answer.")),
        (false, _) => {
            sentences.push("Estimates may still move in a longer run, and intervals may be too narrow.".into())
        }
    }
    if let Some(rhat) = convergence.max_rhat {
        let whose = match convergence.worst_quantity.as_str() {
            "" => String::new(),
            name => format!(", for {name}"),
        };
        let limit = convergence.rhat_limit.map(|limit| format!(" and up to {limit} passes"));
        sentences.push(format!(
            "The largest disagreement (R-hat) is {}{whose}; 1 is perfect{}.",
            fixed(rhat, 3),
            limit.unwrap_or_default()
        ));
    }
    if let Some(ess) = convergence.min_ess {
        let ess = fixed(ess, 0);
        sentences.push(format!("The least well sampled quantity has the worth of {ess} independent draws."));
    }
    sentences.push(convergence.advice.clone());
    sentences.join(" ")
}
