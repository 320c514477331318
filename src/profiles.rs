//! `--standard`: a built-in standard's id, or a profile file.

use miette::{IntoDiagnostic, Result, bail};
use roomaudit_criteria::Profile;
use roomaudit_formats::Yaml;
use std::path::Path;

pub(crate) fn load(id_or_file: &str) -> Result<Profile> {
    match Profile::built_in(id_or_file) {
        Some(profile) => Ok(profile),
        None if Path::new(id_or_file).exists() => Yaml::read(Path::new(id_or_file))
            .and_then(|yaml| Profile::parse(&yaml))
            .into_diagnostic(),
        None => {
            let ids: Vec<&str> = Profile::built_in_ids().collect();
            bail!(
                "`{id_or_file}` is neither a standard nor a file; use {}, or the path of a profile",
                ids.join(", ")
            )
        }
    }
}

/// The profiles asked for, each once; all that are built in if none is.
pub(crate) fn load_all(wanted: &[String]) -> Result<Vec<Profile>> {
    if wanted.is_empty() {
        return Profile::built_in_ids().map(load).collect();
    }
    let mut profiles: Vec<Profile> = Vec::new();
    for id_or_file in wanted {
        let profile = load(id_or_file)?;
        match profiles.iter().find(|other| other.id() == profile.id()) {
            None => profiles.push(profile),
            Some(other) if other.yaml() == profile.yaml() => {}
            Some(_) => bail!(
                "two different profiles have the id `{}`; give the edited one an `id` of its own",
                profile.id()
            ),
        }
    }
    Ok(profiles)
}
