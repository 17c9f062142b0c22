//! `cargo xtask dist`: an archive that needs nothing else.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::mbn::{Mbn, output, root};

pub fn run(mbn: &Mbn) -> Result<()> {
    let name = format!("mbn-{}-{}-{}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH, std::env::consts::OS);
    let (staged, archive) = (mbn.place("dist", &name)?, mbn.place("dist", &format!("{name}.tar.gz"))?);
    if staged.exists() {
        fs::remove_dir_all(&staged)?;
    }
    fs::create_dir_all(staged.join("completions"))?;
    fs::copy(&mbn.binary, staged.join(format!("mbn{}", std::env::consts::EXE_SUFFIX)))?;
    for (shell, file) in [("bash", "mbn.bash"), ("zsh", "_mbn"), ("fish", "mbn.fish")] {
        fs::write(staged.join("completions").join(file), output(mbn.command("completions").arg(shell))?)?;
    }
    for file in ["README.md", "CHANGELOG.md", "LICENSE", "NOTICE.md"] {
        fs::copy(root().join(file), staged.join(file))?;
    }
    for folder in ["docs", "docs/guide", "docs/reference", "examples"] {
        fs::create_dir(staged.join(folder))?;
        for entry in fs::read_dir(root().join(folder))?.flatten().filter(|entry| entry.path().is_file()) {
            fs::copy(entry.path(), staged.join(folder).join(entry.file_name()))?;
        }
    }
    output(Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(staged.join("..")).arg(&name))?;
    println!("{}", archive.display());
    Ok(())
}
