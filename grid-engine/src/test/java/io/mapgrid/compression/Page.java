package io.mapgrid.compression;

import io.mapgrid.GridMap;

/** A large value that compresses well. It has no {@code equals}, so only its bytes can make it match another. */
final class Page {

    static final int SIZE = 6000;

    final String title;
    final String text;

    Page(String title) {
        this.title = title;
        this.text = (title + " ").repeat(SIZE).substring(0, SIZE);
    }

    static boolean isCompressed(GridMap<Integer, ?> map, int key) {
        return map.getEntryView(key).getCost() < SIZE / 4;
    }

    /** The title, provided that the text is whole. */
    @Override
    public String toString() {
        return text.equals(new Page(title).text) ? title : "damaged " + title;
    }
}
