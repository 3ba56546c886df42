package io.mapgrid.jcache.internal.cache;

import io.mapgrid.Grid;
import io.mapgrid.GridExecutorService;
import io.mapgrid.GridMap;
import io.mapgrid.Member;
import io.mapgrid.spi.GridSpi;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import javax.cache.event.CacheEntryListenerException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes one cache's writers wait for the synchronous listeners of other members.
 *
 * <p>A reserved map says which members have such listeners, and a member that changes it has all others read it again. A
 * writer tells each of those members what to expect before it writes, and asks it to answer when its listeners are done.
 * A cache without such listeners sends nothing.
 */
final class RemoteListeners implements AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(RemoteListeners.class);
    private static final String MAP = GridSpi.RESERVED_MAP_PREFIX + "jcache.listening";

    /** Tasks that wait have a pool of their own, so that they cannot hold up the writes that they wait for. */
    private static final String CONTROL_POOL = "mapgrid-jcache";

    private static final String WAITING_POOL = "mapgrid-jcache-listeners";

    /** How a task finds the caches of the member that it runs on. A JVM may have several members. */
    private static final Set<RemoteListeners> OPEN = ConcurrentHashMap.newKeySet();

    private static final Map<UUID, Awaited> AWAITED = new ConcurrentHashMap<>();

    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    /** @param ended completes when the writer has its answer, has given up, or is overdue */
    private record Awaited(List<CompletableFuture<Boolean>> deliveries, CompletableFuture<Boolean> ended) {}

    private record Refresh(UUID member, String cache) implements Callable<Boolean> {

        @Override
        public Boolean call() {
            openOn(member, cache).forEach(RemoteListeners::refresh);
            return true;
        }
    }

    private record Expect(UUID member, String cache, UUID writer, Object key, UUID id, long timeoutMillis)
            implements Callable<Boolean> {

        @Override
        public Boolean call() {
            Awaited awaited = new Awaited(
                    openOn(member, cache)
                            .flatMap(open -> open.local.expectFrom(writer, key).stream())
                            .toList(),
                    new CompletableFuture<>());
            AWAITED.put(id, awaited);
            ScheduledFuture<?> overdue =
                    TIMER.schedule(() -> awaited.ended().complete(false), timeoutMillis, TimeUnit.MILLISECONDS);
            awaited.ended().thenRun(() -> {
                overdue.cancel(false);
                AWAITED.remove(id);
                awaited.deliveries().forEach(delivery -> delivery.complete(false));
            });
            return true;
        }
    }

    /** @param waits false to give up */
    private record End(UUID id, boolean waits) implements Callable<Boolean> {

        @Override
        public Boolean call() throws InterruptedException {
            Awaited awaited = AWAITED.get(id);
            if (awaited == null) {
                return false;
            }
            try {
                if (waits) {
                    CompletableFuture.allOf(awaited.deliveries().toArray(CompletableFuture<?>[]::new))
                            .get();
                }
                return true;
            } catch (ExecutionException e) {
                throw Failures.ofListener(e.getCause());
            } finally {
                awaited.ended().complete(true);
            }
        }
    }

    private final GridSpi spi;
    private final Grid grid;
    private final UUID self;
    private final String cache;
    private final Listeners<?, ?> local;
    private final GridMap<String, Set<UUID>> listening;
    private volatile Set<UUID> others = Set.of();

    RemoteListeners(GridSpi spi, String cache, Listeners<?, ?> local) {
        this.spi = spi;
        this.grid = spi.grid();
        this.self = grid.localMember().id();
        this.cache = cache;
        this.local = local;
        this.listening = grid.getMap(MAP);
    }

    /** Its thread ends when idle. The JDK's own never does, and would keep a web application's class loader. */
    private static ScheduledThreadPoolExecutor newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, task -> {
            Thread thread = new Thread(task, "mapgrid-jcache-timer");
            thread.setDaemon(true);
            return thread;
        });
        timer.setKeepAliveTime(1, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    void open() {
        OPEN.add(this);
        refresh();
    }

    private static Stream<RemoteListeners> openOn(UUID member, String cache) {
        return OPEN.stream().filter(open -> open.self.equals(member) && open.cache.equals(cache));
    }

    private synchronized void refresh() {
        Set<UUID> members = new HashSet<>(listening.getOrDefault(cache, Set.of()));
        members.remove(self);
        others = members;
    }

    /** Tells the other members whether this one has synchronous listeners now, and returns when they know. */
    void publish() {
        listening.compute(cache, (name, before) -> {
            Set<UUID> members = new HashSet<>(before != null ? before : Set.of());
            members.remove(self);
            if (openOn(self, cache).anyMatch(open -> open.local.hasSynchronous())) {
                members.add(self);
            }
            return members.isEmpty() ? null : members;
        });
        grid.members().stream()
                .filter(member -> !member.id().equals(self))
                .map(member -> control().submitToMember(new Refresh(member.id(), cache), member))
                .toList()
                .forEach(this::succeeds);
    }

    boolean exist() {
        return !others.isEmpty() && !members().isEmpty();
    }

    private List<Member> members() {
        return grid.members().stream()
                .filter(member -> others.contains(member.id()))
                .toList();
    }

    /** As {@link Subscription#expect}, with one future for each member. */
    List<CompletableFuture<Boolean>> expect(Object key) {
        List<CompletableFuture<Boolean>> deliveries = new ArrayList<>();
        for (Member member : others.isEmpty() ? List.<Member>of() : members()) {
            UUID id = UUID.randomUUID();
            if (succeeds(
                    control().submitToMember(new Expect(member.id(), cache, self, key, id, timeoutMillis()), member))) {
                deliveries.add(answerOf(member, id));
            }
        }
        return deliveries;
    }

    private CompletableFuture<Boolean> answerOf(Member member, UUID id) {
        CompletableFuture<Boolean> delivery = new CompletableFuture<>();
        grid.getExecutorService(WAITING_POOL)
                .submitToMember(new End(id, true), member)
                .whenComplete((heard, failure) -> {
                    if (failure instanceof CacheEntryListenerException) {
                        delivery.completeExceptionally(failure);
                    } else {
                        delivery.complete(true);
                    }
                });
        delivery.thenAccept(answered -> {
            if (!answered && !spi.isClosing()) {
                control().submitToMember(new End(id, false), member);
            }
        });
        return delivery;
    }

    /** A member that has left, or that lacks this module, has no listener to wait for. */
    private boolean succeeds(Future<Boolean> task) {
        try {
            return task.get(timeoutMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException | TimeoutException e) {
            log.debug("A member did not answer about the listeners of cache '{}'", cache, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return false;
    }

    private GridExecutorService control() {
        return grid.getExecutorService(CONTROL_POOL);
    }

    private long timeoutMillis() {
        return spi.config().limits().callTimeout().toMillis();
    }

    @Override
    public void close() {
        OPEN.remove(this);
    }
}
