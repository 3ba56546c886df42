package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.ScratchDirectory;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Three JVMs of one product, each running a {@link MemberWorker}. Redis has one, which is its client. */
final class Cluster implements AutoCloseable {

    static final int SIZE = 3;

    private final List<ChildJvm> members = new ArrayList<>();
    private final String product;
    private final ScratchDirectory directory;
    private int joined;

    /** Starts the JVMs; none is a member yet. */
    Cluster(String product, Options options) {
        this.product = product;
        this.directory = new ScratchDirectory(options);
        String ports = Ports.free(SIZE).stream().map(String::valueOf).collect(Collectors.joining(","));
        for (int i = 0; i < (product.equals(Product.REDIS) ? 1 : SIZE); i++) {
            members.add(new ChildJvm(
                    MemberWorker.class,
                    options.with("product", product)
                            .with("ports", ports)
                            .with("index", i)
                            .with("directory", directory.path().resolve("member-" + i))));
        }
    }

    static Options request(String action) {
        return Options.parse("do=" + action);
    }

    static Options request(String action, String map, Values values) {
        return request(action).with("map", map).with("values", values);
    }

    int size() {
        return members.size();
    }

    void growTo(int size) {
        while (joined < size) {
            members.get(joined++).ask(request("join"));
        }
        askAll(request("settle").with("size", size));
    }

    /** Opens the map on every member, and writes the keys in a range from the first. */
    void fill(String map, Values values, int from, int to) {
        askAll(request("open", map, values));
        askAll(request("settle").with("size", joined));
        ask(request("fill", map, values).with("from", from).with("to", to));
        // A setting that a product ignores must not pass for a fast disk.
        if (Product.isPersistent(product) && directory.bytes() < 20L * (to - from)) {
            throw new IllegalStateException(product + " has not written its entries to " + directory.path());
        }
    }

    /** Asks the first member, which makes the load. */
    double[] ask(Options request) {
        return member(0).ask(request);
    }

    void askAll(Options request) {
        members.subList(0, joined).forEach(member -> member.ask(request));
    }

    /** The time that the JIT compilers have worked so far, as the mean of the JVMs. */
    double compilationSeconds() {
        return members.stream()
                .mapToDouble(member -> member.ask(request("compilation-millis"))[0] / 1000)
                .average()
                .orElseThrow();
    }

    ChildJvm member(int index) {
        return members.get(index);
    }

    @Override
    public void close() {
        members.forEach(ChildJvm::close);
        directory.close();
    }
}
