package io.mapgrid.config;

/** Whether an owner keeps the JSON that a query has parsed. It never changes an answer. */
public enum MetadataPolicy {
    /** No parsed document is kept, so a query parses each one that it reads. */
    OFF,
    /**
     * The first query after a write parses the document, and later ones use that. Despite the name, which is
     * Hazelcast's, a write parses nothing for it. A native map keeps none, and a binary map keeps none of a compressed
     * value.
     */
    CREATE_ON_UPDATE
}
