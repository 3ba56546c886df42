package io.mapgrid.behaviour;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A mutable value with no serialization support of its own. */
final class Basket {

    final List<String> items = new ArrayList<>();

    /** Not part of equality, so that equal baskets can have different bytes. */
    int views;

    static Basket of(String... items) {
        Basket basket = new Basket();
        Collections.addAll(basket.items, items);
        return basket;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Basket that && items.equals(that.items);
    }

    @Override
    public int hashCode() {
        return items.hashCode();
    }

    @Override
    public String toString() {
        return "Basket" + items;
    }
}
