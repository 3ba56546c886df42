package io.mapgrid;

import java.util.Collection;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks on the members of the cluster, in a thread pool of this executor's name. Safe for use by any number of
 * threads.
 *
 * <p>It is not a {@link java.util.concurrent.ExecutorService}: it lasts as long as its member, and cannot be shut down.
 *
 * <p>A task is copied as an {@link EntryProcessor} is: it must be of an allowed class, or a lambda that has been cast to
 * {@link java.io.Serializable}. If it is neither, the method throws {@link GridSerializationException}. A task may be
 * {@link GridAware}, and has no time limit.
 *
 * <p>A task runs at most once. Its future fails with what the task threw, or else with one of these:
 *
 * <ul>
 *   <li>{@link RejectedExecutionException} if it did not run: the queue was full, or the member was stopping or gone
 *   <li>{@link OutcomeUnknownException} if it may have run, in whole or in part: the member crashed, stopped or was cut off
 *   <li>{@link GridSerializationException} if the task or its result could not be copied
 * </ul>
 *
 * <p>Cancelling a future keeps a waiting task from starting, and {@code cancel(true)} interrupts a running one. The
 * methods that return no future log failures instead.
 */
public interface GridExecutorService extends Executor {

    /** The name under which {@code grid.executors} bounds it. */
    String getName();

    /** Runs the task on one member. The members take turns, but a {@link PartitionAware} task goes to its key's owner. */
    <T extends @Nullable Object> CompletableFuture<T> submit(Callable<T> task);

    /** Runs the task on the member that owns the key now, in maps with the default backups and split-brain protection. */
    <T extends @Nullable Object> CompletableFuture<T> submitToKeyOwner(Callable<T> task, Object key);

    /** Runs the task on the member that owns the key now in the named map. */
    <T extends @Nullable Object> CompletableFuture<T> submitToKeyOwner(Callable<T> task, String map, Object key);

    /** Runs the task on that member. */
    <T extends @Nullable Object> CompletableFuture<T> submitToMember(Callable<T> task, Member member);

    /** Runs a copy of the task on each of those members. Each copy succeeds or fails by itself. */
    <T extends @Nullable Object> Map<Member, Future<T>> submitToMembers(Callable<T> task, Collection<Member> members);

    /** Runs a copy of the task on each of {@link Grid#members()}. */
    <T extends @Nullable Object> Map<Member, Future<T>> submitToAllMembers(Callable<T> task);

    /** As {@link #submit}, without a future. */
    @Override
    void execute(Runnable task);

    /** As {@link #submitToKeyOwner(Callable, Object)}, without a future. */
    void executeOnKeyOwner(Runnable task, Object key);

    /** As {@link #submitToMember}, without a future. */
    void executeOnMember(Runnable task, Member member);

    /** As {@link #submitToAllMembers}, without futures. */
    void executeOnAllMembers(Runnable task);
}
