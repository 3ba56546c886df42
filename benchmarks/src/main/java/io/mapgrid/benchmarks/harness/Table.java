package io.mapgrid.benchmarks.harness;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A Markdown table under a caption. */
public final class Table {

    private final StringBuilder text = new StringBuilder();

    public Table(String caption, String... headings) {
        this(caption, List.of(headings));
    }

    public Table(String caption, List<String> headings) {
        text.append(caption).append("\n\n");
        addRow(headings);
        text.append("|---".repeat(headings.size())).append("|\n");
    }

    public Table row(Object... cells) {
        addRow(Arrays.asList(cells));
        return this;
    }

    public void addRow(List<?> cells) {
        text.append(cells.stream()
                .map(cell -> cell instanceof Double number ? figure(number) : cell.toString())
                .collect(Collectors.joining(" | ", "| ", " |\n")));
    }

    /** Three digits, or more for a large whole number; a dash for what was not measured. */
    public static String figure(double value) {
        double size = Math.abs(value);
        return Double.isFinite(value)
                ? String.format(Locale.ROOT, size >= 100 ? "%,.0f" : size >= 10 ? "%.1f" : "%.2f", value)
                : "-";
    }

    @Override
    public String toString() {
        return text.toString();
    }
}
