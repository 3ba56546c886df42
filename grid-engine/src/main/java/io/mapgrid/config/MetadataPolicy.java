package io.mapgrid.config;

/** Whether a member prepares values for queries as they are written. It never changes an answer. */
public enum MetadataPolicy {
    /** It prepares nothing. */
    OFF,
    /** It may prepare each value when it is written. */
    CREATE_ON_UPDATE
}
