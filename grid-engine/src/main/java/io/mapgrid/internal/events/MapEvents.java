package io.mapgrid.internal.events;

import io.mapgrid.Member;
import io.mapgrid.config.EntryListenerConfig;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostEvent;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.events.Recipient.Loss;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.shard.ChangeObserver;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ObservedChange;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Metric;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One map's listeners on this member, and this member's part in telling the others'. */
public final class MapEvents implements ChangeObserver, MapPart {

    /** On the wire by position. */
    public enum ListenerKind {
        ENTRY,
        PARTITION_LOST
    }

    static final String REMOVE = "remove-listener";

    private final ShardedMap map;
    private final Node node;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final Executor threads;
    private final ListenerAdapter.Source source;
    private final EventCounters counters;
    private final Subscriptions subscriptions;
    private final EventSender sender;
    private final EventReceiver receiver;
    private final Map<UUID, Mailbox<MapPartitionLostEvent>> lossListeners = new ConcurrentHashMap<>();

    MapEvents(
            ShardedMap map,
            Executor threads,
            Function<UUID, Member> members,
            Node node,
            Lifecycle lifecycle,
            LimitsConfig limits) {
        this.node = node;
        this.lifecycle = lifecycle;
        this.limits = limits;

        this.map = map;
        this.threads = threads;
        this.source = new ListenerAdapter.Source(
                map.name(), node.codec(), map.config().naturalEventTypes(), members);
        this.counters = new EventCounters(map.name(), map.clock());
        this.subscriptions = new Subscriptions(node.self(), this::publish);
        this.sender = new EventSender(map.id(), node, counters);
        this.receiver = new EventReceiver(subscriptions, counters, map.partitions().length);
    }

    public UUID add(
            MapListener listener,
            @Nullable Predicate<?, ?> predicate,
            @Nullable Bytes key,
            boolean includeValue,
            boolean local) {
        ListenerAdapter listening = listening(listener, predicate, includeValue);
        return Futures.join(subscribe(subscription(listening, Loss.TOLERATED, key, listening.interest(), local)));
    }

    /** While the map is being made: the listener hears this member's own changes from the first. */
    void declare(EntryListenerConfig config) {
        ListenerAdapter listening = listening(config.listener(), null, config.includeValue());
        subscriptions.declare(subscription(listening, Loss.TOLERATED, null, listening.interest(), config.local()));
        map.addObserver(this);
    }

    /** Completes when every member knows of the declared listeners. */
    CompletableFuture<Void> announce() {
        return subscriptions.announce();
    }

    public boolean remove(UUID id) {
        return subscriptions.remove(id);
    }

    /** Asks the other members if this one has no such listener. Those of release 0.1 cannot be asked. */
    public boolean removeAnywhere(ListenerKind kind, UUID id) {
        if (removeHere(kind, id)) {
            return true;
        }
        if (lifecycle.isClosing()) {
            return false;
        }
        Term term = node.term();
        Bytes question =
                new Out().writeString(map.name()).writeEnum(kind).writeUuid(id).toBytes();
        List<CompletableFuture<Bytes>> answers = term.members().stream()
                .map(Member::id)
                .filter(member -> !node.isSelf(member) && !term.oldRelease().contains(member))
                .map(member -> node.peers().ask(member, REMOVE, question))
                .toList();
        node.flush();
        for (CompletableFuture<Bytes> answer : answers) {
            try {
                if (new In(Futures.join(answer)).readBoolean()) {
                    return true;
                }
            } catch (Peers.MemberLeftException withItsListeners) {
                // There is nothing left to remove.
            }
        }
        return false;
    }

    boolean removeHere(ListenerKind kind, UUID id) {
        return kind == ListenerKind.ENTRY ? remove(id) : removePartitionLost(id);
    }

    /**
     * Feeds a copy of the map with every change, and tells it when it may have missed one. Completes, perhaps on a thread
     * of the transport, when every member sends its changes. Outlives the map's destruction.
     */
    public CompletableFuture<UUID> follow(Recipient<ChangeNotice> follower) {
        return subscribe(subscription(follower, Loss.ANY_MATTERS, null, Interest.EVERY_CHANGE, false));
    }

    public void unfollow(UUID id) {
        subscriptions.remove(id);
    }

    public ListenerAdapter listening(MapListener listener, @Nullable Predicate<?, ?> predicate, boolean includeValue) {
        if (predicate != null) {
            Conditions.checkLimits(Conditions.of(predicate), limits);
        }
        return new ListenerAdapter(
                source, listener, predicate == null ? null : map.extractors().filter(predicate), includeValue);
    }

    public Subscription subscription(
            Recipient<ChangeNotice> recipient, Loss loss, @Nullable Bytes key, Interest interest, boolean local) {
        return new Subscription(UUID.randomUUID(), key, interest, local, mailbox(recipient, loss));
    }

    /** Completes when every member knows of it. If one cannot be told, the subscription is taken back. */
    public CompletableFuture<UUID> subscribe(Subscription subscription) {
        lifecycle.checkOpen();
        return subscriptions
                .add(subscription)
                .thenApply(nothing -> subscription.id())
                .exceptionallyComposeAsync(
                        failure -> {
                            subscriptions.remove(subscription.id());
                            return CompletableFuture.failedFuture(Futures.cause(failure));
                        },
                        node.workers());
    }

    /** A queue like a listener's, whose overflows count among this map's. */
    public <T> Mailbox<T> mailbox(Recipient<T> recipient) {
        return mailbox(recipient, Loss.TOLERATED);
    }

    private <T> Mailbox<T> mailbox(Recipient<T> recipient, Loss loss) {
        return new Mailbox<>(recipient, loss, limits.listenerQueueSize(), threads, counters);
    }

    public UUID addPartitionLost(MapPartitionLostListener listener) {
        lifecycle.checkOpen();
        UUID id = UUID.randomUUID();
        lossListeners.put(id, mailbox(event -> {
            listener.partitionLost(event);
            return true;
        }));
        return id;
    }

    private boolean removePartitionLost(UUID id) {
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
    public void wiped(EntryEventType how, int entries) {
        if (entries > 0) {
            tell(ChangeNotice.ofWholeMap(how, node.self(), entries));
            node.flush();
        }
    }

    private void tell(ChangeNotice notice) {
        sender.tell(notice);
        if (!subscriptions.isEmpty()) {
            receiver.onOwnChange(notice);
        }
    }

    private CompletableFuture<Void> publish(String item, @Nullable Bytes value) {
        return node.registry().publishPersonal(map.registryName(EventService.KIND, item), value);
    }

    /** The registry calls this for this member's items too, one at a time, so it alone turns observing on and off. */
    void interestChanged(String item, @Nullable Bytes value) {
        sender.update(item, value);
        if (sender.isEmpty() && subscriptions.isEmpty()) {
            map.removeObserver(this);
        } else {
            map.addObserver(this);
        }
    }

    /** @param broken whether changes may have been made that nobody will tell of */
    void membersChanged(Term term, boolean broken) {
        receiver.termStarted(term);
        if (broken) {
            subscriptions.mayHaveMissed();
        }
        for (int partition : map.placement().lostIn(term)) {
            MapPartitionLostEvent event = new MapPartitionLostEvent(map.name(), node.localMember(), partition);
            lossListeners.values().forEach(mailbox -> mailbox.offer(event, 0));
        }
    }

    /** Tells every listener that needs all changes, here and on other members, that it may lack one. */
    void mayHaveWithheld() {
        sender.skipOne();
        subscriptions.mayHaveMissed();
    }

    void check() {
        sender.count();
        subscriptions.retryFailed();
    }

    @Override
    public void destroyed() {
        subscriptions.destroyed();
        lossListeners.keySet().forEach(this::removePartitionLost);
    }

    @Override
    public boolean keepsMap() {
        return subscriptions.hasUndeclared() || !lossListeners.isEmpty();
    }

    void endAll() {
        subscriptions.close();
    }

    EventReceiver receiver() {
        return receiver;
    }

    @Override
    public void addMetrics(MetricSink sink) {
        sink.add(Metric.EVENTS_DELIVERED, counters.deliveredCount());
        sink.add(Metric.EVENTS_DROPPED, counters.droppedCount());
    }
}
