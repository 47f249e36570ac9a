bitflags::bitflags! {
    /// What running a piece of code may involve.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Effects: u32 {
        const USES_RUN = 1;
        const FAILS = 1 << 1;
        /// Something outside the computation can tell that it ran.
        const IS_VISIBLE = 1 << 2;
        const READS_CELL = 1 << 3;
        /// It changes an operand in place if that is not shared.
        const UPDATES = 1 << 4;
        const RECURSES = 1 << 5;
        const LOOPS = 1 << 6;
        const NEEDS_REGEX = 1 << 7;
        const NEEDS_YAML = 1 << 8;
        /// Of an operation alone: it always fails.
        const DIVERGES = 1 << 9;
        /// Of an expression alone: it may jump out of itself.
        const EXITS = 1 << 10;

        /// Of a segment of the top level alone: it takes the variables that the segments share.
        const USES_STATE = 1 << 11;

        const USES_HOST = 1 << 12;
        const AWAITS = 1 << 13;
        /// It waits for the host, so that running it for several items at once saves time.
        const OVERLAPS = 1 << 14;

        const NEEDS_STDIN = 1 << 15;
        const NEEDS_FS = 1 << 16;
        const NEEDS_EXEC = 1 << 17;
        const NEEDS_HTTP = 1 << 18;
        /// Of an operation alone: it gives a `Value`, which has the shape of its declared result.
        const GIVES_VALUE = 1 << 19;
        const NEEDS_CSV = 1 << 20;
        /// Of an operation alone: it gives an `Option` of a reference into its first operand.
        const LENDS = 1 << 21;
        const NEEDS_TIME = 1 << 22;
        const NEEDS_MODELS = 1 << 23;
        const NEEDS_FS_MOUNTS = 1 << 24;
        /// What every operation that waits for the world outside has.
        const WAITS = Self::AWAITS.bits() | Self::OVERLAPS.bits() | Self::FAILS.bits() | Self::IS_VISIBLE.bits();
        /// What keeps code from being moved or dropped.
        const ORDERED = Self::FAILS.bits() | Self::IS_VISIBLE.bits() | Self::READS_CELL.bits() | Self::EXITS.bits();
    }
}
