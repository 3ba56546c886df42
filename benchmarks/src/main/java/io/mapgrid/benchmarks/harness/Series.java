package io.mapgrid.benchmarks.harness;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** One figure, measured once in each round. */
public final class Series {

    private final List<Double> values = new ArrayList<>();

    public void add(double value) {
        values.add(value);
        Collections.sort(values);
    }

    public double median() {
        return (values.get((values.size() - 1) / 2) + values.get(values.size() / 2)) / 2;
    }

    public double lowest() {
        return values.get(0);
    }

    public double highest() {
        return values.get(values.size() - 1);
    }

    /** The median, and the lowest and highest round. */
    @Override
    public String toString() {
        return values.size() == 1
                ? Table.figure(median())
                : "%s (%s to %s)".formatted(Table.figure(median()), Table.figure(lowest()), Table.figure(highest()));
    }
}
