package io.mapgrid.query;

/** How an index arranges its entries. */
public enum IndexType {
    /** In order: serves ranges, prefixes and equality. */
    SORTED,
    /** By hash: serves equality only. */
    HASH
}
