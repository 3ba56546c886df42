package io.mapgrid.benchmarks.harness;

/** The part of a benchmark that runs in a {@link ChildJvm}. It needs a public constructor that takes nothing. */
public interface Worker {

    /** Does what is asked, and returns what it measured. An exception ends the benchmark. */
    double[] answer(Options request) throws Exception;
}
