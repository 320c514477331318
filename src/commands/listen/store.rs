//! A test's files: its plan beside `room.yaml`, and one file of answers a listener.

use miette::{Context, IntoDiagnostic, Result, bail};
use roomaudit_formats::{
    Yaml, create_folder, read_text, resolve_path, safe_file_name, write_atomic, write_new,
};
use roomaudit_listening::{Plan, Session};
use roomaudit_survey::Survey;
use std::fs::{File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

const DEFAULT_PLAN: &str = "listening.yaml";

/// A plan and the name of its file without the extension.
pub(super) struct Test {
    pub(super) plan: Plan,
    pub(super) name: String,
}

impl Test {
    /// Reads `given`, or the survey's own plan, which is written from the template if there is none.
    pub(super) fn open(survey: &Survey, given: Option<&Path>) -> Result<Self> {
        let path = match given {
            Some(path) if path.exists() => path.to_owned(),
            Some(path) => resolve_path(survey.dir(), &path.to_string_lossy()),
            None => survey.dir().join(DEFAULT_PLAN),
        };
        if given.is_none() && !path.exists() {
            write_new(&path, Plan::TEMPLATE).into_diagnostic()?;
            eprintln!("Wrote {}, a short test to start from.", path.display());
        }
        let plan = Yaml::read(&path).and_then(|yaml| Plan::parse(&yaml)).into_diagnostic()?;
        Ok(Self { plan, name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned() })
    }

    /// A session without answers, with a seed of its own unless the plan has one.
    pub(super) fn session(&self, listener: &str, playback: String) -> Session {
        let condition = self.plan.name.as_ref().unwrap_or(&self.name);
        // Short enough for every JSON reader to keep exactly.
        let seed = RandomState::new().hash_one(0) >> 32;
        let mut session = Session::new(self.plan.clone(), listener, condition, seed);
        session.playback = playback;
        session
    }
}

pub(super) fn parse_session(text: &str, path: &Path) -> Result<Session> {
    let unusable =
        || format!("{} holds no answers of `listen run` that can be used", path.display());
    let session: Session = serde_json::from_str(text).into_diagnostic().with_context(unusable)?;
    match session.fault() {
        Some(fault) => bail!("{}: {fault}", unusable()),
        None => Ok(session),
    }
}

/// The file of one listener's answers, locked against a second run.
pub(super) struct AnswerFile {
    pub(super) path: PathBuf,
    _lock: File,
}

impl AnswerFile {
    /// Locks the file of `fresh`, and returns the session to go on with: the stored one, or else `fresh`.
    pub(super) fn open(survey: &Survey, test: &Test, fresh: Session) -> Result<(Self, Session)> {
        let kind = if fresh.simulated { "answers-simulated" } else { "answers" };
        let folder = survey.dir().join(kind).join(safe_file_name(&test.name));
        create_folder(&folder).into_diagnostic()?;
        let stem = safe_file_name(&fresh.listener);
        let path = folder.join(format!("{stem}.json"));
        let lock = File::create(folder.join(format!(".{stem}.lock")));
        let lock = lock
            .into_diagnostic()
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        // Some network drives have no locks, which is no reason to refuse a test.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bail!(
                "another `listen run` is writing {}; stop it, or name another --listener",
                path.display()
            );
        }
        let file = Self { path, _lock: lock };
        if !file.path.exists() {
            return Ok((file, fresh));
        }
        let stored = parse_session(&read_text(&file.path).into_diagnostic()?, &file.path)?;
        let shown = file.path.display();
        if stored.listener != fresh.listener {
            bail!(
                "{shown} belongs to {:?}; give that name, or one that differs more",
                stored.listener
            );
        }
        if stored.plan != fresh.plan {
            bail!(
                "{shown} was begun with another version of the test; undo the edit, or save the new test under another name"
            );
        }
        if stored.playback != fresh.playback && stored.next_trial().is_some() {
            let (then, now) = (&stored.playback, &fresh.playback);
            bail!(
                "{shown} was begun on \"{then}\", but now it would be \"{now}\"; restore that, or save the test under another name"
            );
        }
        Ok((file, stored))
    }

    pub(super) fn store(&self, session: &Session) -> Result<()> {
        write_atomic(&self.path, serde_json::to_string_pretty(session).into_diagnostic()? + "\n")
            .into_diagnostic()
    }
}
