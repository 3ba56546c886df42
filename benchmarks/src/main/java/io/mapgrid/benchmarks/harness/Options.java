package io.mapgrid.benchmarks.harness;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Named values: the options of a benchmark, and the requests that it sends to its child JVMs. Immutable. */
public final class Options {

    private final Map<String, String> values;

    private Options(Map<String, String> values) {
        this.values = values;
    }

    /** From words such as {@code rounds=3}; a bare name is true. */
    public static Options of(List<String> words) {
        Map<String, String> values = new LinkedHashMap<>();
        for (String word : words) {
            String[] parts = word.split("=", 2);
            values.put(parts[0], parts.length == 2 ? parts[1] : "true");
        }
        return new Options(values);
    }

    public static Options parse(String line) {
        return of(List.of(line.split(" ", -1)));
    }

    public Options with(String name, Object value) {
        return with(new Options(Map.of(name, value.toString())));
    }

    public Options with(Options others) {
        Map<String, String> merged = new LinkedHashMap<>(values);
        merged.putAll(others.values);
        return new Options(merged);
    }

    public Set<String> names() {
        return values.keySet();
    }

    public String text(String name) {
        String value = values.get(name);
        if (value == null) {
            throw new IllegalArgumentException("No option " + name + " among " + this);
        }
        return value;
    }

    public int integer(String name) {
        return Integer.parseInt(text(name));
    }

    public double decimal(String name) {
        return Double.parseDouble(text(name));
    }

    public boolean flag(String name) {
        return Boolean.parseBoolean(values.get(name));
    }

    public List<String> list(String name) {
        return Arrays.stream(text(name).split(","))
                .filter(item -> !item.isEmpty())
                .toList();
    }

    List<String> words() {
        return values.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .toList();
    }

    @Override
    public String toString() {
        return words().stream().filter(word -> !word.endsWith("=")).collect(Collectors.joining(" "));
    }
}
