//! Keeps the app from playing in a survey while another program does.

use crate::{Connection, Error, Result, RigChoice};
use std::fs::{File, TryLockError};
use std::path::Path;

const FILE_NAME: &str = ".playing.lock";

/// The right to play in a survey, until it is dropped or the program is killed. Some network drives have
/// no locks, which is no reason not to play. The simulated room makes no sound and needs none.
#[derive(Debug)]
pub struct Turn {
    _lock: Option<File>,
}

impl Turn {
    /// For the app, which lets nothing else play.
    ///
    /// # Errors
    /// [`Error::OtherPlaying`].
    pub fn alone(dir: &Path, rig: &RigChoice) -> Result<Self> {
        Self::take(dir, rig, true, File::try_lock)
    }

    /// For a command. Scripts may run several at once, so it keeps out only the app. It leaves no file in
    /// a survey that the app has never been set up for.
    ///
    /// # Errors
    /// [`Error::OtherPlaying`].
    pub fn shared(dir: &Path, rig: &RigChoice) -> Result<Self> {
        Self::take(dir, rig, dir.join(Connection::FILE_NAME).exists(), File::try_lock_shared)
    }

    fn take(
        dir: &Path,
        rig: &RigChoice,
        may_create: bool,
        lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create(may_create).truncate(false);
        let file = (!rig.is_simulated()).then(|| options.open(dir.join(FILE_NAME)).ok()).flatten();
        match file.as_ref().map(lock) {
            Some(Err(TryLockError::WouldBlock)) => Err(Error::OtherPlaying),
            _ => Ok(Self { _lock: file }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Interface;

    #[test]
    fn commands_share_a_turn_and_the_app_does_not() {
        let folder = tempfile::tempdir().unwrap();
        let (dir, rig) = (folder.path(), &RigChoice::Device(Interface::new("card")));
        drop(Turn::shared(dir, rig).unwrap());
        assert_eq!(dir.read_dir().unwrap().count(), 0);

        std::fs::write(dir.join(Connection::FILE_NAME), "").unwrap();
        let commands = [Turn::shared(dir, rig).unwrap(), Turn::shared(dir, rig).unwrap()];
        assert!(matches!(Turn::alone(dir, rig), Err(Error::OtherPlaying)));
        drop(commands);

        let _app = Turn::alone(dir, rig).unwrap();
        assert!(Turn::shared(dir, rig).is_err() && Turn::alone(dir, rig).is_err());
        assert!(Turn::shared(dir, &RigChoice::Simulated).is_ok());
    }
}
