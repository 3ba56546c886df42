package io.mapgrid.benchmarks.product;

/** The record that the benchmarks store. Its key and version decide the rest, so any read can be checked. */
public record Item(long id, String name, String category, double price, int version, boolean active) {

    /** So many items share a category, whatever the size of the map. */
    public static final int PER_CATEGORY = 20;

    public static Item of(long key, int version) {
        return new Item(key, "item-" + key, categoryOf(key), key / 4.0, version, key % 2 == 0);
    }

    public static String categoryOf(long key) {
        return "category-" + key / PER_CATEGORY;
    }
}
