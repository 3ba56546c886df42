package io.mapgrid.query;

import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

record Product(int id, String category, int price, String note) {

    static Product of(int id) {
        return new Product(id, "c" + id % 10, id % 100, id % 7 == 0 ? null : (id % 2 == 0 ? "n" : "N") + id % 5);
    }

    static Map<Integer, Product> upTo(int count) {
        return IntStream.range(0, count).boxed().collect(Collectors.toMap(id -> id, Product::of));
    }

    Product priced(int price) {
        return new Product(id, category, price, note);
    }
}
