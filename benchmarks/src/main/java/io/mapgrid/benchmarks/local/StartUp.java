package io.mapgrid.benchmarks.local;

import com.hazelcast.core.Hazelcast;
import io.mapgrid.Grid;
import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.HazelcastMember;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.Values;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.context.ConfigurableApplicationContext;

/** What a member that is alone adds to the start of a small Spring Boot application, in a fresh JVM each time. */
public final class StartUp implements Worker {

    private static final List<String> PRODUCTS = List.of("none", "mapgrid", "hazelcast");

    public static String run(Options options) {
        List<Series> started = Stream.generate(Series::new).limit(3).toList();
        List<Series> used = Stream.generate(Series::new).limit(3).toList();
        for (int round = 0; round < options.integer("rounds"); round++) {
            for (int i = 0; i < PRODUCTS.size(); i++) {
                double[] millis = ChildJvm.askOnce(StartUp.class, options.with("product", PRODUCTS.get(i)));
                started.get(i).add(millis[0]);
                used.get(i).add(millis[1]);
            }
        }
        Table table = new Table(
                "Milliseconds from the call that starts Spring Boot.",
                "Until",
                "No grid",
                "MapGrid",
                "Hazelcast",
                "MapGrid adds",
                "Hazelcast adds",
                "MapGrid's / Hazelcast's");
        addRow(table, "started", started);
        addRow(table, "a record is written and read", used);
        return table.toString();
    }

    private static void addRow(Table table, String title, List<Series> times) {
        double ours = times.get(1).median() - times.get(0).median();
        double theirs = times.get(2).median() - times.get(0).median();
        table.row(title, times.get(0), times.get(1), times.get(2), ours, theirs, ours / theirs);
    }

    @Override
    public double[] answer(Options request) {
        String product = request.text("product");
        long start = System.nanoTime();
        ConfigurableApplicationContext context = CachingApplication.start(product.equals("mapgrid"));
        Map<Long, Item> map = switch (product) {
            case "mapgrid" -> context.getBean(Grid.class).getMap("first");
            case "hazelcast" ->
                Hazelcast.newHazelcastInstance(HazelcastMember.config(List.of(), 0))
                        .getMap("first");
            default -> new HashMap<>();
        };
        long started = System.nanoTime();
        map.put(1L, Item.of(1, 0));
        Values.RECORD.check(1, 0, map.get(1L));
        return new double[] {(started - start) / 1e6, (System.nanoTime() - start) / 1e6};
    }
}
