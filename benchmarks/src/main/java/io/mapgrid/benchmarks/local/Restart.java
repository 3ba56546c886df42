package io.mapgrid.benchmarks.local;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.ScratchDirectory;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import io.mapgrid.spi.PersistenceStatistics;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** One member is killed with a persistent map in its directory, and a new JVM reads it back. */
public final class Restart implements Worker {

    private static final Values VALUES = Values.BYTES_1000;
    private static final int ENTRIES_PER_MEGABYTE = 1000;
    private static final List<String> CACHES = List.of("warm", "cold");

    public static String run(Options options) throws IOException, InterruptedException {
        if (!CACHES.containsAll(options.list("page-cache"))) {
            throw new IllegalArgumentException("The page cache is " + String.join(" or ", CACHES));
        }
        Table table = new Table(
                "The restart of one member in a new JVM. A start lasts from `Grid.start` until the first read has"
                        + " returned, and recovery is the part of it that reads the log. Rates count the values' bytes.",
                "Values, MB",
                "Page cache",
                "Log read, MB",
                "Start, s",
                "Recovery, s",
                "MB a second of start",
                "MB a second of recovery");
        int most = options.integer("megabytes");
        for (int megabytes : new int[] {most / 10, most}) {
            System.err.println("Restarting with " + megabytes + " MB");
            try (ScratchDirectory directory = new ScratchDirectory(options)) {
                Options member =
                        options.with("directory", directory.path()).with("entries", megabytes * ENTRIES_PER_MEGABYTE);
                ChildJvm.askOnce(Restart.class, member.with("do", "fill"));
                for (String cache : options.list("page-cache")) {
                    table.addRow(measure(member, directory, megabytes, cache));
                }
            }
        }
        return table.toString();
    }

    private static List<Object> measure(Options member, ScratchDirectory directory, int megabytes, String cache)
            throws IOException, InterruptedException {
        Series read = new Series();
        Series start = new Series();
        Series recovery = new Series();
        Series startRate = new Series();
        Series recoveryRate = new Series();
        for (int round = 0; round < member.integer("rounds"); round++) {
            if (cache.equals("cold")) {
                directory.evictFromPageCache();
            }
            double[] figures = ChildJvm.askOnce(Restart.class, member.with("do", "restart"));
            start.add(figures[0]);
            recovery.add(figures[1]);
            read.add(figures[2] / 1e6);
            startRate.add(megabytes / figures[0]);
            recoveryRate.add(megabytes / figures[1]);
        }
        return List.of(megabytes, cache, read.median(), start, recovery, startRate, recoveryRate);
    }

    /** The seconds of the start and of its recovery, and the bytes read. The member is left running, to be killed. */
    @Override
    public double[] answer(Options request) {
        int entries = request.integer("entries");
        long start = System.nanoTime();
        Product member = Product.start("mapgrid-persistent", List.of(), 0, Path.of(request.text("directory")));
        Product.Entries map = member.map("documents");
        if (request.text("do").equals("fill")) {
            VALUES.fill(map, 0, entries);
            return new double[0];
        }
        VALUES.check(0, 0, map.get(0L));
        double seconds = (System.nanoTime() - start) / 1e9;
        for (long key = 0; key < entries; key++) {
            VALUES.check(key, 0, map.get(key));
        }
        PersistenceStatistics disk = member.persistence();
        return new double[] {seconds, disk.recoveryTime().toNanos() / 1e9, (double) disk.recoveredBytes()};
    }
}
