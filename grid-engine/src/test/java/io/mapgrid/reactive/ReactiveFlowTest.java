package io.mapgrid.reactive;

import static io.mapgrid.testing.Heard.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.test.StepVerifier;

/** Demand, threads and failures. */
class ReactiveFlowTest {

    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final TestCluster cluster = TestCluster.of(
            2,
            config -> config.partitionCount(31)
                    .limits(limits -> limits.listenerQueueSize(20).callsInFlight(256)));
    private final GridMap<Integer, Integer> blocking = cluster.member(0).getMap("flow");
    private final ReactiveGridMap<Integer, Integer> map = ReactiveGridMap.of(blocking);
    private final int remote = cluster.keyOwnedBy("flow", cluster.member(1));

    @AfterEach
    void stop() {
        cluster.close();
    }

    private static Map<Integer, Integer> numbers(int count) {
        return IntStream.range(0, count).boxed().collect(Collectors.toMap(i -> i, i -> i));
    }

    @Test
    void noCallBlocksItsSubscriberOrSignalsOnTheTransport() {
        blocking.set(remote, 0);
        List<Publisher<?>> calls = List.of(
                map.get(remote),
                map.getWithTTLOnly(remote),
                map.put(remote, 1),
                map.putAll(Map.of(remote, 2)),
                map.replace(remote, 2, 3),
                map.computeIfAbsent(remote, key -> 4),
                map.expireEntry(remote, PATIENCE, PATIENCE),
                map.remainTimeToLive(remote),
                map.executeOnKey(remote, entry -> Integer.parseInt("not a number")),
                map.size(),
                map.entries(),
                map.addListener(new Heard<>()),
                map.eventsOf(remote).next(),
                map.clear());
        Queue<String> threads = new ConcurrentLinkedQueue<>();

        cluster.pause(cluster.member(1));
        calls.forEach(call -> Flux.from(call)
                .doOnTerminate(() -> threads.add(Thread.currentThread().getName()))
                .onErrorComplete()
                .subscribe());
        assertThat(threads).isEmpty();
        cluster.resume(cluster.member(1));
        blocking.set(remote, 5);

        eventually(() -> assertThat(threads).hasSameSizeAs(calls));
        assertThat(threads).allMatch(name -> name.startsWith("mapgrid-worker") || name.startsWith("mapgrid-listener"));
    }

    @Test
    void listenerStaysOnlyIfItsIdWasDelivered() {
        Heard<Integer, Integer> abandoned = new Heard<>();
        Heard<Integer, Integer> kept = new Heard<>();
        cluster.pause(cluster.member(1));
        map.addListener(abandoned).subscribe().dispose();
        cluster.resume(cluster.member(1));
        // This cancels too, as soon as it has the id.
        assertThat(map.addListener(kept).flux().take(1).blockLast(PATIENCE)).isNotNull();

        blocking.set(remote, 1);

        kept.expect("ADDED " + remote + " null>1");
        blocking.set(remote, 2);
        kept.expect("ADDED " + remote + " null>1", "UPDATED " + remote + " 1>2");
        assertThat(abandoned.lines()).isEmpty();
    }

    @Test
    void tooManyCallsInFlightAreRefusedAtOnce() {
        cluster.pause(cluster.member(1));
        CompletableFuture<Long> waiting = Flux.range(0, 256)
                .flatMap(i -> map.fastPut(remote, i), 256)
                .count()
                .toFuture();

        StepVerifier.create(map.get(remote))
                .expectError(ReachedMaxSizeException.class)
                .verify(PATIENCE);

        cluster.resume(cluster.member(1));
        assertThat(waiting).succeedsWithin(PATIENCE).isEqualTo(256L);
    }

    @Test
    void bulkCallsMayBeLargerThanTheRoomInFlight() {
        Map<Integer, Integer> numbers = numbers(2000);

        cluster.pause(cluster.member(1));
        CompletableFuture<Void> put = map.putAll(numbers).toFuture();
        cluster.resume(cluster.member(1));

        assertThat(put).succeedsWithin(PATIENCE);
        assertThat(map.getAll(numbers.keySet()).block(PATIENCE)).isEqualTo(numbers);
        assertThat(map.expireEntries(numbers.keySet(), PATIENCE, PATIENCE).block(PATIENCE))
                .isEqualTo(2000);
    }

    @Test
    void entriesAreFetchedOnlyAsTheyAreRequested() {
        blocking.setAll(numbers(10_000));
        AtomicInteger late = new AtomicInteger();

        StepVerifier.create(map.entries(), 1)
                .expectNextCount(1)
                .then(blocking::clear)
                .thenRequest(Long.MAX_VALUE)
                .thenConsumeWhile(entry -> late.incrementAndGet() > 0)
                .expectComplete()
                .verify(PATIENCE);

        assertThat(late).hasValueBetween(1, 3500);
    }

    @Test
    void eachEntryComesOnceThroughMigrationAndFailover() {
        Map<Integer, Integer> numbers = numbers(10_000);
        blocking.setAll(numbers);
        Queue<Integer> keys = new ConcurrentLinkedQueue<>();

        StepVerifier.create(map.entries().map(Map.Entry::getKey).doOnNext(keys::add), 2000)
                .expectNextCount(2000)
                .then(() -> {
                    cluster.addMember();
                    cluster.awaitSafe();
                })
                .thenRequest(2000)
                .expectNextCount(2000)
                .then(() -> cluster.crash(cluster.member(1)))
                .thenRequest(Long.MAX_VALUE)
                .expectNextCount(6000)
                .expectComplete()
                .verify(PATIENCE);

        assertThat(Set.copyOf(keys).equals(numbers.keySet())).isTrue();
    }

    @Test
    void callInFlightSurvivesItsOwner() {
        blocking.set(remote, 1);
        cluster.pause(cluster.member(1));
        CompletableFuture<Integer> put = map.put(remote, 2).toFuture();

        cluster.crash(cluster.member(1));

        assertThat(put).succeedsWithin(PATIENCE).isEqualTo(1);
        assertThat(blocking.get(remote)).isEqualTo(2);
    }

    @Test
    void eventsWaitForDemandAndCompleteWhenTheMapIsDestroyed() {
        Heard<Integer, Integer> heard = new Heard<>();
        blocking.addEntryListener(heard, true);

        StepVerifier.create(map.events(Predicates.greaterThan("this", 1)).map(EntryEvent::getValue), 1)
                .then(() -> List.of(1, 2, 0, 3, 4).forEach(value -> blocking.set(remote, value)))
                .expectNext(2)
                .then(() -> eventually(() -> assertThat(heard.lines()).hasSize(5)))
                .then(blocking::destroy)
                .thenRequest(2)
                .expectNext(3, 4)
                .expectComplete()
                .verify(PATIENCE);
    }

    @Test
    void subscriberThatFallsTooFarBehindGetsAnErrorAndNoGap() {
        StepVerifier.create(map.events(), 0)
                .then(() -> blocking.setAll(numbers(21)))
                .expectErrorSatisfies(failure -> assertThat(failure)
                        .isInstanceOf(GridException.class)
                        .hasMessageContaining("grid.limits.listener-queue-size"))
                .verify(PATIENCE);
    }

    @Test
    void predicateThatThrowsEndsTheFlux() {
        StepVerifier.create(map.events(Predicates.equal("missing", 1)))
                .then(() -> blocking.set(remote, 1))
                .expectError(QueryException.class)
                .verify(PATIENCE);
    }

    @Test
    void cancellingEndsTheSubscription() {
        Heard<Integer, Integer> heard = new Heard<>();
        map.events().subscribe().dispose();
        blocking.addEntryListener(heard, true);

        blocking.setAll(numbers(10));

        eventually(() -> assertThat(heard.lines()).hasSize(10));
        eventually(() ->
                assertThat(blocking.getLocalMapStats().getEventOperationCount()).isEqualTo(10));
    }

    @Test
    void eventsCompleteAndCallsFailWhenTheMemberCloses() {
        StepVerifier.create(map.events())
                .then(() -> cluster.stop(cluster.member(0)))
                .expectComplete()
                .verify(PATIENCE);

        StepVerifier.create(map.events()).expectError(GridClosedException.class).verify(PATIENCE);
        StepVerifier.create(map.get(remote))
                .expectError(GridClosedException.class)
                .verify(PATIENCE);
    }
}
