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

/// It gives one R̂ and its limit. The other figures are in the table of parameters.
pub(super) fn explanation(convergence: &Convergence) -> String {
    let agreement = match (convergence.converged, convergence.chains) {
        (true, 0 | 1) => {
            "The two halves of its one chain give the same answer, which is weaker evidence than separate chains."
                .into()
        }
        (true, chains) => format!("Its {chains} independent chains give the same answer."),
        (false, _) => String::new(),
    };
    let rhat = convergence.max_rhat.map(|rhat| {
        let limit = convergence.rhat_limit.map(|limit| format!(", and up to {limit} passes")).unwrap_or_default();
        let misses = convergence.rhat_limit.map_or(!convergence.converged, |limit| rhat > limit);
        match (misses, &*convergence.worst_quantity) {
            (false, _) | (_, "") => format!("The largest disagreement (R-hat) is {}{limit}.", fixed(rhat, 3)),
            (true, name) => format!("The chains disagree on {name}: its R-hat is {}{limit}.", fixed(rhat, 3)),
        }
    });
    [agreement, rhat.unwrap_or_default(), convergence.advice.clone()].join(" ").trim().into()
}
