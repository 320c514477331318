//! The folder in which the plug-ins find the calibrations of this machine's rooms.

use std::cmp::Reverse;
use std::env;
use std::path::PathBuf;

use roomaudit_formats::read_text;

/// The most calibrations that a plug-in offers.
pub const MAX_INSTALLED: usize = 16;

/// `ROOMAUDIT_CALIBRATIONS`, or else `roomaudit/calibrations` in the user's data folder. `None`
/// for a user without a home.
pub fn calibration_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home = |path| env::home_dir().map(|home| home.join(path));
    let data_folder = || match env::consts::OS {
        "windows" => variable("APPDATA"),
        "macos" => in_home("Library/Application Support"),
        _ => variable("XDG_DATA_HOME").or_else(|| in_home(".local/share")),
    };
    variable("ROOMAUDIT_CALIBRATIONS")
        .or_else(|| Some(data_folder()?.join("roomaudit").join("calibrations")))
}

/// The text of the [`MAX_INSTALLED`] newest files there that can be read, the newest first.
pub fn installed_calibrations() -> Vec<String> {
    let entries =
        calibration_folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
    let paths = entries.flatten().map(|entry| entry.path());
    let mut paths: Vec<PathBuf> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    paths.sort_by_cached_key(|path| {
        (Reverse(path.metadata().and_then(|file| file.modified()).ok()), path.clone())
    });
    paths.iter().filter_map(|path| read_text(path).ok()).take(MAX_INSTALLED).collect()
}
