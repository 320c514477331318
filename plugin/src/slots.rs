//! The calibrations that an instance can choose from.

use roomaudit_spatial::Calibration;
use roomaudit_survey::{MAX_INSTALLED, installed_calibrations};

/// Numbered from 1, as the parameter has them.
pub(crate) struct Slots(Vec<Option<Calibration>>);

impl Slots {
    /// Those installed on this machine, the newest first. A damaged one is left out.
    pub(crate) fn installed() -> Self {
        let parse = |text: String| serde_json::from_str::<Calibration>(&text).ok();
        let sound = installed_calibrations()
            .into_iter()
            .filter_map(parse)
            .filter(|one| one.check().is_ok());
        Self(sound.map(Some).collect())
    }

    pub(crate) fn get(&self, slot: usize) -> Option<&Calibration> {
        self.0.get(slot.checked_sub(1)?)?.as_ref()
    }

    /// Puts what a project stored, a calibration or none, back into the slot that it had. Hosts
    /// restore the slot's number too, and on another machine it would mean another room.
    pub(crate) fn restore(&mut self, slot: usize, stored: Option<Calibration>) {
        let Some(index) = slot.checked_sub(1) else { return };
        self.0.retain(|other| other.is_some() && *other != stored);
        self.0.resize(self.0.len().max(index), None);
        self.0.insert(index, stored);
        self.0.truncate(MAX_INSTALLED);
    }
}
