use std::fmt;

#[cfg(feature = "time")]
use jiff::{Timestamp, civil, tz::Offset};

/// The calendar repeats itself after 400 years, which takes jiff's range to any year.
#[cfg(feature = "time")]
const ERA: (i64, i64) = (400, 146_097 * 86_400_000);
/// As far from 1970 as JavaScript's dates go.
#[cfg(feature = "time")]
const FARTHEST: u64 = 8_640_000_000_000_000;

/// Without the feature there is no such value, and so no code that needs a calendar for one.
#[cfg(feature = "time")]
type Calendar = ();
#[cfg(not(feature = "time"))]
type Calendar = std::convert::Infallible;

/// An instant, to the millisecond. `Display` gives it as in `2024-01-15T10:30:00.000Z`.
///
/// Making one needs the feature `time`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Datetime(i64, Calendar);

/// What a calendar and a clock in UTC show.
#[derive(Clone, Copy)]
pub(crate) struct Civil {
    pub year: i64,
    /// The month, the day, the hour, the minute and the second.
    pub parts: [i8; 5],
    pub millisecond: i16,
    /// From 1 for Monday.
    pub weekday: i8,
}

impl Datetime {
    /// The instant so many `milliseconds` after the start of 1970, if that is within 100,000,000 days of it.
    #[cfg(feature = "time")]
    pub fn from_unix(milliseconds: i64) -> Option<Datetime> {
        (milliseconds.unsigned_abs() <= FARTHEST).then_some(Datetime(milliseconds, ()))
    }

    /// The milliseconds since the start of 1970.
    pub fn unix(self) -> i64 {
        self.0
    }
}

#[cfg(feature = "time")]
impl Datetime {
    /// `None` if there is no such day or time.
    pub(crate) fn of_civil(
        year: i64,
        [month, day, hour, minute, second]: [i8; 5],
        millisecond: i16,
    ) -> Option<Datetime> {
        let within = (2000 + year.rem_euclid(ERA.0)) as i16;
        let nanoseconds = i32::from(millisecond).checked_mul(1_000_000)?;
        let civil = civil::DateTime::new(within, month, day, hour, minute, second, nanoseconds).ok()?;
        let eras = year.checked_sub(within.into())? / ERA.0;
        Datetime::from_unix(
            eras.checked_mul(ERA.1)?.checked_add(Offset::UTC.to_timestamp(civil).ok()?.as_millisecond())?,
        )
    }

    pub(crate) fn civil(self) -> Civil {
        let own = Offset::UTC.to_datetime(Timestamp::from_millisecond(self.0.rem_euclid(ERA.1)).unwrap_or_default());
        Civil {
            year: i64::from(own.year()) + self.0.div_euclid(ERA.1) * ERA.0,
            parts: [own.month(), own.day(), own.hour(), own.minute(), own.second()],
            millisecond: own.millisecond(),
            weekday: own.weekday().to_monday_one_offset(),
        }
    }

    /// So many `months` later, on the month's last day if it is too short, and then so many `milliseconds`.
    pub(crate) fn later(self, months: u32, milliseconds: i64) -> Option<Datetime> {
        let Civil { year, mut parts, millisecond, .. } = self.civil();
        let month = i64::from(parts[0]) - 1 + i64::from(months);
        let year = year + month / 12;
        parts[0] = (month % 12) as i8 + 1;
        parts[1] = parts[1].min(civil::Date::new(year.rem_euclid(ERA.0) as i16, parts[0], 1).ok()?.days_in_month());
        Datetime::from_unix(Datetime::of_civil(year, parts, millisecond)?.0.checked_add(milliseconds)?)
    }
}

#[cfg(not(feature = "time"))]
impl Datetime {
    pub(crate) fn civil(self) -> Civil {
        match self.1 {}
    }

    pub(crate) fn later(self, _: u32, _: i64) -> Option<Datetime> {
        match self.1 {}
    }
}

impl Civil {
    pub fn date(&self) -> String {
        let (year, [month, day, ..]) = (self.year, self.parts);
        match year {
            0..=9999 => format!("{year:04}-{month:02}-{day:02}"),
            _ => format!("{year:+07}-{month:02}-{day:02}"),
        }
    }

    pub fn time(&self) -> String {
        let [.., hour, minute, second] = self.parts;
        format!("{hour:02}:{minute:02}:{second:02}")
    }
}

impl fmt::Display for Datetime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let civil = self.civil();
        write!(formatter, "{}T{}.{:03}Z", civil.date(), civil.time(), civil.millisecond)
    }
}

impl fmt::Debug for Datetime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
