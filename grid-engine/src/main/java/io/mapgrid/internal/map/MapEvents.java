package io.mapgrid.internal.map;

import io.mapgrid.Member;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostEvent;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.events.Arrivals;
import io.mapgrid.internal.events.Audience;
import io.mapgrid.internal.events.ChangeNotice;
import io.mapgrid.internal.events.Interest;
import io.mapgrid.internal.events.Listening;
import io.mapgrid.internal.events.Mailbox;
import io.mapgrid.internal.events.Recipient;
import io.mapgrid.internal.events.Recipient.Loss;
import io.mapgrid.internal.events.Subscription;
import io.mapgrid.internal.events.Subscriptions;
import io.mapgrid.internal.events.Tally;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.Filter;
import io.mapgrid.query.Predicate;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One map's listeners on this member, and this member's part in telling the others'. */
final class MapEvents implements ChangeObserver {

    private final MapContext map;
    private final Executor threads;
    private final Listening.Source source;
    private final Tally tally;
    private final Subscriptions subscriptions;
    private final Audience audience;
    private final Arrivals arrivals;
    private final Map<UUID, Mailbox<MapPartitionLostEvent>> lossListeners = new ConcurrentHashMap<>();

    MapEvents(MapContext map, Executor threads, Function<UUID, Member> members) {
        this.map = map;
        this.threads = threads;
        this.source = new Listening.Source(map.name(), map.codec(), map.config().naturalEventTypes(), members);
        this.tally = new Tally(map.name(), map.clock());
        this.subscriptions = new Subscriptions(map.node().self(), this::publish);
        this.audience = new Audience(map.id(), map.node(), tally);
        this.arrivals = new Arrivals(subscriptions, tally, map.partitions().length);
    }

    UUID add(
            MapListener listener,
            @Nullable Predicate<?, ?> predicate,
            @Nullable Bytes key,
            boolean includeValue,
            boolean local) {
        Listening listening = listening(listener, predicate, includeValue);
        return Futures.join(subscribe(subscription(listening, Loss.TOLERATED, key, listening.interest(), local)));
    }

    boolean remove(UUID id) {
        return subscriptions.remove(id);
    }

    /**
     * Feeds a copy of the map with every change, and tells it when it may have missed one. Completes, perhaps on a thread
     * of the transport, when every member sends its changes. Outlives the map's destruction.
     */
    CompletableFuture<UUID> follow(Recipient<ChangeNotice> follower) {
        return subscribe(subscription(follower, Loss.ANY_MATTERS, null, Interest.EVERY_CHANGE, false));
    }

    void unfollow(UUID id) {
        subscriptions.remove(id);
    }

    Listening listening(MapListener listener, @Nullable Predicate<?, ?> predicate, boolean includeValue) {
        if (predicate != null) {
            Conditions.checkNesting(
                    Conditions.of(predicate), map.member().config().limits().nesting());
        }
        return new Listening(source, listener, predicate == null ? null : Filter.of(predicate), includeValue);
    }

    Subscription subscription(
            Recipient<ChangeNotice> recipient, Loss loss, @Nullable Bytes key, Interest interest, boolean local) {
        return new Subscription(UUID.randomUUID(), key, interest, local, mailbox(recipient, loss));
    }

    /** Completes when every member knows of it. If one cannot be told, the subscription is taken back. */
    CompletableFuture<UUID> subscribe(Subscription subscription) {
        map.member().checkOpen();
        return subscriptions
                .add(subscription)
                .thenApply(nothing -> subscription.id())
                .exceptionallyComposeAsync(
                        failure -> {
                            subscriptions.remove(subscription.id());
                            return CompletableFuture.failedFuture(Futures.cause(failure));
                        },
                        map.node().workers());
    }

    /** A queue like a listener's, whose overflows count among this map's. */
    <T> Mailbox<T> mailbox(Recipient<T> recipient) {
        return mailbox(recipient, Loss.TOLERATED);
    }

    private <T> Mailbox<T> mailbox(Recipient<T> recipient, Loss loss) {
        return new Mailbox<>(recipient, loss, map.member().config().limits().listenerQueueSize(), threads, tally);
    }

    UUID addPartitionLost(MapPartitionLostListener listener) {
        map.member().checkOpen();
        UUID id = UUID.randomUUID();
        lossListeners.put(id, mailbox(event -> {
            listener.partitionLost(event);
            return true;
        }));
        return id;
    }

    boolean removePartitionLost(UUID id) {
        Mailbox<MapPartitionLostEvent> mailbox = lossListeners.remove(id);
        if (mailbox != null) {
            mailbox.close();
        }
        return mailbox != null;
    }

    @Override
    public void observe(ObservedChange change) {
        tell(new ChangeNotice(
                change.partition(),
                map.placement().epochOf(change.partition()),
                change.sequence(),
                change.type(),
                change.key(),
                change.oldValue(),
                change.value(),
                change.offered(),
                change.caller(),
                0));
    }

    /** On the caller, after a clear or an evictAll. */
    void wiped(EntryEventType how, int entries) {
        if (entries > 0) {
            tell(ChangeNotice.ofWholeMap(how, map.node().self(), entries));
            map.node().flush();
        }
    }

    private void tell(ChangeNotice notice) {
        audience.tell(notice);
        if (!subscriptions.isEmpty()) {
            arrivals.onOwnChange(notice);
        }
    }

    private CompletableFuture<Void> publish(String item, @Nullable Bytes value) {
        return map.node().registry().publishPersonal(map.registryName(Events.KIND, item), value);
    }

    /** The registry calls this for this member's items too, one at a time, so it alone turns observing on and off. */
    void interestChanged(String item, @Nullable Bytes value) {
        audience.update(item, value);
        if (audience.isEmpty() && subscriptions.isEmpty()) {
            map.removeObserver(this);
        } else {
            map.addObserver(this);
        }
    }

    /** @param broken whether changes may have been made that nobody will tell of */
    void termStarted(Term term, boolean broken) {
        arrivals.termStarted(term);
        if (broken) {
            subscriptions.mayHaveMissed();
        }
        for (int partition : map.placement().lostIn(term)) {
            MapPartitionLostEvent event =
                    new MapPartitionLostEvent(map.name(), map.node().localMember(), partition);
            lossListeners.values().forEach(mailbox -> mailbox.offer(event, 0));
        }
    }

    void check() {
        audience.count();
        subscriptions.retryFailed();
    }

    void destroyed() {
        subscriptions.destroyed();
        lossListeners.keySet().forEach(this::removePartitionLost);
    }

    void close() {
        subscriptions.close();
    }

    Arrivals arrivals() {
        return arrivals;
    }

    long deliveredCount() {
        return tally.deliveredCount();
    }

    long droppedCount() {
        return tally.droppedCount();
    }
}
