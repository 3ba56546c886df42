package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Chart;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a {@link Race} measured, as tables and as a chart. */
final class RaceResults {

    private record Lane(Workload workload, String product) {}

    private final List<String> products;
    private final List<Workload> workloads;
    private final List<String> notes;
    private final Map<Lane, Series> rates = new HashMap<>();
    private final Map<Lane, Series> tails = new HashMap<>();
    private final Map<String, Series> compiling = new LinkedHashMap<>();

    RaceResults(List<String> products, List<Workload> workloads, List<String> notes) {
        this.products = products;
        this.workloads = workloads;
        this.notes = notes;
    }

    void add(Workload workload, String product, double callsPerSecond, double tailMicros) {
        series(rates, workload, product).add(callsPerSecond / 1000);
        series(tails, workload, product).add(tailMicros);
    }

    void addCompiling(String product, double percent) {
        compiling.computeIfAbsent(product, first -> new Series()).add(percent);
    }

    String tables() {
        List<String> parts = new ArrayList<>();
        if (products.size() > 1) {
            parts.add(ratios());
        }
        notes.forEach(note -> parts.add(note + "\n"));
        parts.add(table(
                "Thousands of calls a second: the median round, and the range of the rounds.",
                titles(),
                (workload, product) -> series(rates, workload, product)));
        parts.add(table(
                "The 99th percentile of a call in the median round, in microseconds.",
                titles(),
                (workload, product) -> series(tails, workload, product).median()));
        parts.add(compiling.entrySet().stream()
                .map(each -> Product.title(each.getKey()) + ": "
                        + Math.round(each.getValue().median()) + "%")
                .collect(Collectors.joining(
                        "; ", "The time that a JVM's JIT compilers still worked in the median round. ", ".\n")));
        return String.join("\n", parts);
    }

    String chart() {
        Chart chart = new Chart("Thousands of calls a second, on loopback. Each group has its own scale.", titles());
        for (Workload workload : workloads) {
            Map<String, Series> bars = new LinkedHashMap<>();
            products.stream()
                    .filter(workload::suits)
                    .forEach(product -> bars.put(Product.title(product), series(rates, workload, product)));
            if (!bars.isEmpty()) {
                chart.group(workload.title(), bars);
            }
        }
        return chart.toSvg();
    }

    /** To Hazelcast, or in a race without it to MapGrid, or else to a product that runs every workload. */
    private String ratios() {
        String base = Stream.concat(Stream.of("hazelcast", "mapgrid"), products.stream())
                .filter(product -> products.contains(product) && !product.equals(Product.REDIS))
                .findFirst()
                .orElseThrow();
        String title = Product.title(base);
        List<String> headings = new ArrayList<>(titles());
        headings.set(products.indexOf(base), title + ", calls a second");
        return table(
                "Calls a second as a ratio to " + title + ", from the median rounds.",
                headings,
                (workload, product) -> {
                    double baseRate = series(rates, workload, base).median();
                    return product.equals(base)
                            ? baseRate * 1000
                            : series(rates, workload, product).median() / baseRate;
                });
    }

    private String table(String caption, List<String> columns, BiFunction<Workload, String, Object> cell) {
        List<String> headings = new ArrayList<>(List.of("Work"));
        headings.addAll(columns);
        Table table = new Table(caption, headings);
        for (Workload workload : workloads) {
            List<Object> cells = new ArrayList<>(List.of(workload.title()));
            products.forEach(product -> cells.add(workload.suits(product) ? cell.apply(workload, product) : "-"));
            table.addRow(cells);
        }
        return table.toString();
    }

    private List<String> titles() {
        return products.stream().map(Product::title).toList();
    }

    private static Series series(Map<Lane, Series> figures, Workload workload, String product) {
        return figures.computeIfAbsent(new Lane(workload, product), lane -> new Series());
    }
}
