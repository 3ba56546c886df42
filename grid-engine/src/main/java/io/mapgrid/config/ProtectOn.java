package io.mapgrid.config;

/** Which calls a protected map refuses while too few members are in reach. */
public enum ProtectOn {
    /** Reads only. */
    READ,
    /** Writes only. */
    WRITE,
    /** All calls. */
    READ_WRITE
}
