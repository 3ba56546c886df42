package io.mapgrid.internal.codec;

import java.util.List;

/** Loads Fory and its compiler, which take about half a second, so that the first call in a JVM need not. */
final class WarmUp {

    private record Sample(long number, String text, List<String> list) {}

    private static final Limits ROOM_FOR_THE_SAMPLE = new Limits(1024, 1024, 8);
    private static boolean begun;

    private WarmUp() {}

    /** Waits for one that is under way. */
    static synchronized boolean hasBegun() {
        return begun;
    }

    /**
     * Uses instances of its own, so the application's know nothing of the sample. A second caller waits, since two
     * threads that initialize a library's classes in different orders can deadlock.
     */
    static synchronized void once() {
        if (!begun) {
            begun = true;
            AllowedTypes allowed =
                    new AllowedTypes(List.of(WarmUp.class.getPackageName()), List.of(), WarmUp.class.getClassLoader());
            ObjectGraphs graphs = new ObjectGraphs(allowed, ROOM_FOR_THE_SAMPLE);
            graphs.read(graphs.write(new Sample(1, "", List.of("")), false), Format.BASIC, false, false, null);
        }
    }
}
