package io.mapgrid.config;

/** Whether an owner keeps the JSON that a query has parsed. It never changes an answer. */
public enum MetadataPolicy {
    /** Each query parses a document again, and no heap is spent on it. */
    OFF,
    /** The first query after a write parses the document, and later ones use that. A native map keeps none. */
    CREATE_ON_UPDATE
}
