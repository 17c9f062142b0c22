//! Tells whoever runs the tests unoptimised what to run instead.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=RUSTC_WORKSPACE_WRAPPER");
    let is_lint = std::env::var("RUSTC_WORKSPACE_WRAPPER").is_ok_and(|wrapper| wrapper.contains("clippy"));
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "debug") && !is_lint {
        println!(
            "cargo::warning=the tests draw billions of variates, and are slow unoptimised: run `cargo test --release`"
        );
    }
}
