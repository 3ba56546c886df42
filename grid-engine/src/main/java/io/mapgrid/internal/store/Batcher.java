package io.mapgrid.internal.store;

import io.mapgrid.internal.partition.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntSupplier;

/** Gathers what one message or one bulk call asks of a store, so that it becomes one store call. */
final class Batcher<T> {

    private final Node node;
    private final StoreExecutor executor;
    private final IntSupplier size;
    private final Consumer<List<T>> call;
    private final BiConsumer<T, Throwable> refusal;
    private final Queue<T> gathered = new ConcurrentLinkedQueue<>();
    private final Runnable start = this::start;

    Batcher(
            Node node,
            StoreExecutor executor,
            IntSupplier size,
            Consumer<List<T>> call,
            BiConsumer<T, Throwable> refusal) {
        this.executor = executor;
        this.refusal = refusal;
        this.node = node;
        this.size = size;
        this.call = call;
    }

    void add(T item) {
        gathered.add(item);
        node.afterwards(start);
    }

    private void start() {
        while (!gathered.isEmpty()) {
            List<T> batch = new ArrayList<>();
            for (T item = gathered.poll();
                    item != null;
                    item = batch.size() < size.getAsInt() ? gathered.poll() : null) {
                batch.add(item);
            }
            if (!batch.isEmpty()) {
                executor.execute(
                        () -> {
                            call.accept(batch);
                            node.flush();
                        },
                        reason -> batch.forEach(item -> refusal.accept(item, reason)));
            }
        }
    }
}
