package io.mapgrid.internal.executor;

import io.mapgrid.GridExecutorService;
import io.mapgrid.Member;
import io.mapgrid.PartitionAware;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An executor on the caller's side. It has no state of its own. */
public final class NamedExecutor implements GridExecutorService {

    private static final Logger log = LoggerFactory.getLogger(NamedExecutor.class);
    private static final String UNNAMED_MAPS = "";

    private final String name;
    private final Node node;
    private final TaskRouter router;
    private final Executor completions;
    private final Lifecycle lifecycle;

    public NamedExecutor(String name, Node node, TaskRouter router, Executor completions, Lifecycle lifecycle) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("An executor's name cannot be blank");
        }
        this.name = name;
        this.node = node;
        this.router = router;
        this.completions = completions;
        this.lifecycle = lifecycle;
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> submit(Callable<T> task) {
        Object key = partitionKeyOf(task);
        return key != null ? submitToKeyOwner(task, key) : send(encode(task, true), router::anyMember, false);
    }

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> submitToKeyOwner(Callable<T> task, Object key) {
        return submitToKeyOwner(task, UNNAMED_MAPS, key);
    }

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> submitToKeyOwner(
            Callable<T> task, String map, Object key) {
        return sendToOwner(encode(task, true), Objects.requireNonNull(map, "map"), key);
    }

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> submitToMember(Callable<T> task, Member member) {
        return sendTo(encode(task, true), member);
    }

    @Override
    public <T extends @Nullable Object> Map<Member, Future<T>> submitToMembers(
            Callable<T> task, Collection<Member> members) {
        Task encoded = encode(task, true);
        Map<Member, Future<T>> futures = new LinkedHashMap<>();
        for (Member member : List.copyOf(members)) {
            futures.computeIfAbsent(member, unused -> sendTo(encoded, member));
        }
        return Collections.unmodifiableMap(futures);
    }

    @Override
    public <T extends @Nullable Object> Map<Member, Future<T>> submitToAllMembers(Callable<T> task) {
        return submitToMembers(task, node.term().members());
    }

    @Override
    public void execute(Runnable task) {
        Object key = partitionKeyOf(task);
        if (key != null) {
            executeOnKeyOwner(task, key);
        } else {
            send(encode(task, false), router::anyMember, false);
        }
    }

    private static @Nullable Object partitionKeyOf(Object task) {
        return task instanceof PartitionAware<?> aware ? aware.getPartitionKey() : null;
    }

    @Override
    public void executeOnKeyOwner(Runnable task, Object key) {
        sendToOwner(encode(task, false), UNNAMED_MAPS, key);
    }

    @Override
    public void executeOnMember(Runnable task, Member member) {
        sendTo(encode(task, false), member);
    }

    @Override
    public void executeOnAllMembers(Runnable task) {
        Task encoded = encode(task, false);
        node.term().members().forEach(member -> sendTo(encoded, member));
    }

    private Task encode(Object task, boolean awaited) {
        lifecycle.checkOpen();
        return new Task(name, awaited, node.codec().encodeFunction(Objects.requireNonNull(task, "task")));
    }

    private <T extends @Nullable Object> CompletableFuture<T> sendToOwner(Task task, String map, Object key) {
        Bytes encoded = node.codec().encodeKey(key);
        return send(task, () -> router.ownerOf(map, encoded), false);
    }

    private <T extends @Nullable Object> CompletableFuture<T> sendTo(Task task, Member member) {
        return send(task, Objects.requireNonNull(member, "member")::id, true);
    }

    private <T extends @Nullable Object> CompletableFuture<T> send(Task task, Supplier<UUID> target, boolean pinned) {
        TaskFuture<T> future = new TaskFuture<>(node, completions, task, target, pinned);
        if (!task.awaited()) {
            future.whenComplete((nothing, failure) -> {
                if (failure != null) {
                    log.warn("Nobody waits for a {}, which has failed: {}", task, failure.getMessage());
                }
            });
        }
        future.start();
        return future;
    }

    @Override
    public String toString() {
        return "GridExecutorService[" + Text.printable(name) + "]";
    }
}
