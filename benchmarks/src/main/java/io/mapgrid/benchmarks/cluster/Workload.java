package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** One row of a race: a call that some threads make on one map. */
record Workload(String name, String title, String map, Values values, Call call, int threads) {

    /** A single record is about as fast as 200 bytes, and one thread that reads backups shows nothing that 16 do not. */
    private static final Set<String> NOT_STANDARD =
            Set.of("get-record-1", "set-record-1", "get-record-16", "set-record-16", "backup-get-bytes-1");

    /** The workloads with these names, or those of the set {@code standard} or {@code all}. */
    static List<Workload> named(List<String> names) {
        List<Workload> all = all();
        List<String> known = all.stream().map(Workload::name).toList();
        if (names.equals(List.of("all"))) {
            return all;
        }
        if (names.equals(List.of("standard"))) {
            return all.stream()
                    .filter(each -> !NOT_STANDARD.contains(each.name()))
                    .toList();
        }
        if (names.isEmpty() || !known.containsAll(names)) {
            throw new IllegalArgumentException(
                    "The workloads are standard, all, or some of " + String.join(", ", known));
        }
        return all.stream().filter(each -> names.contains(each.name())).toList();
    }

    /** A client of Redis holds no backup that it could read. */
    boolean suits(String product) {
        return !(product.equals(Product.REDIS) && map.startsWith(Product.READ_BACKUP));
    }

    Options request() {
        return Cluster.request("measure", map, values).with("call", call).with("threads", threads);
    }

    /** Large values have fewer keys than were asked for, so that the heaps hold them. */
    int keys(int asked) {
        return switch (values) {
            case BYTES_1_MB -> Math.min(asked, 200);
            case BYTES_20_KB, LIST -> Math.min(asked, 2000);
            default -> asked;
        };
    }

    private static List<Workload> all() {
        List<Workload> all = new ArrayList<>();
        addGetAndSet(all, "bytes", "200 bytes", Values.BYTES_200, 1, 16);
        addGetAndSet(all, "record", "record", Values.RECORD, 1, 16);
        addGetAndSet(all, "list", "100 records", Values.LIST, 16);
        addGetAndSet(all, "20kb", "20 KB", Values.BYTES_20_KB, 16);
        addGetAndSet(all, "1mb", "1 MB", Values.BYTES_1_MB, 4);
        Values bytes = Values.BYTES_200;
        for (int threads : new int[] {1, 16}) {
            all.add(new Workload(
                    "backup-get-bytes-" + threads,
                    "get from backups, 200 bytes, " + threads(threads),
                    Product.READ_BACKUP + "-bytes",
                    bytes,
                    Call.GET,
                    threads));
        }
        all.add(new Workload("get-all", "getAll of " + Load.BATCH, "bytes", bytes, Call.GET_ALL, 1));
        all.add(new Workload("put-all", "putAll of " + Load.BATCH, "bytes", bytes, Call.PUT_ALL, 1));
        String inFlight = ", " + Load.IN_FLIGHT + " in flight";
        all.add(new Workload("get-async", "getAsync" + inFlight, "bytes", bytes, Call.GET_ASYNC, 1));
        all.add(new Workload("set-async", "setAsync" + inFlight, "bytes", bytes, Call.SET_ASYNC, 1));
        return all;
    }

    private static void addGetAndSet(List<Workload> all, String map, String title, Values values, int... threadCounts) {
        for (int threads : threadCounts) {
            for (Call call : List.of(Call.GET, Call.SET)) {
                String verb = call.name().toLowerCase(Locale.ROOT);
                all.add(new Workload(
                        verb + "-" + map + "-" + threads,
                        verb + ", " + title + ", " + threads(threads),
                        map,
                        values,
                        call,
                        threads));
            }
        }
    }

    private static String threads(int count) {
        return count == 1 ? "1 thread" : count + " threads";
    }
}
