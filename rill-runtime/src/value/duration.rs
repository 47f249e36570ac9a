use std::cmp::Ordering;
use std::fmt;

/// The fixed units with their lengths in milliseconds, the longest first.
pub(crate) const UNITS: [(&str, u64); 5] = [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];

/// A length of time: months of the calendar, and milliseconds. `Display` gives it as in `1y2mo3h`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Duration {
    months: u32,
    milliseconds: u64,
}

impl Duration {
    /// So many `months`, and so many `milliseconds` more.
    pub const fn new(months: u32, milliseconds: u64) -> Duration {
        Duration { months, milliseconds }
    }

    /// Its months, with twelve for each year.
    pub fn months(self) -> u32 {
        self.months
    }

    /// All of it but the months.
    pub fn milliseconds(self) -> u64 {
        self.milliseconds
    }

    /// How many of one of the [`UNITS`] are left when the longer ones are taken out.
    pub(crate) fn part(self, unit: usize) -> u64 {
        let longer = unit.checked_sub(1).map(|longer| UNITS[longer].1);
        longer.map_or(self.milliseconds, |longer| self.milliseconds % longer) / UNITS[unit].1
    }
}

/// A month has no one length, so two durations have no order if one has more months and the other more milliseconds.
impl PartialOrd for Duration {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self.months.cmp(&other.months), self.milliseconds.cmp(&other.milliseconds)) {
            (Ordering::Equal, order) | (order, Ordering::Equal) => Some(order),
            (months, milliseconds) => (months == milliseconds).then_some(months),
        }
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Duration::new(0, 0) {
            return formatter.write_str("0ms");
        }
        let calendar = [("y", u64::from(self.months / 12)), ("mo", u64::from(self.months % 12))];
        let fixed = UNITS.iter().enumerate().map(|(unit, (name, _))| (*name, self.part(unit)));
        let mut parts = calendar.into_iter().chain(fixed).filter(|(_, count)| *count > 0);
        parts.try_for_each(|(name, count)| write!(formatter, "{count}{name}"))
    }
}

impl fmt::Debug for Duration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
