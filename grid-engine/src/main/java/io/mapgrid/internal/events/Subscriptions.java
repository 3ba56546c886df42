package io.mapgrid.internal.events;

import io.mapgrid.internal.codec.Bytes;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** One map's subscriptions on this member. Delivering takes no lock of theirs, so it is safe under any monitor. */
public final class Subscriptions {

    /** Puts an item in the registry, or with null removes it. */
    public interface Publisher {
        CompletableFuture<Void> publish(String item, @Nullable Bytes value);
    }

    private final UUID self;
    private final Publisher publisher;
    private final Map<UUID, Subscription> byId = new ConcurrentHashMap<>();
    private final List<Subscription> ofAnyKey = new CopyOnWriteArrayList<>();
    private final Map<Bytes, List<Subscription>> byKey = new ConcurrentHashMap<>();
    private final Map<Integer, Set<Subscription>> bySlice = new HashMap<>();
    private final Set<UUID> declared = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    public Subscriptions(UUID self, Publisher publisher) {
        this.self = self;
        this.publisher = publisher;
    }

    /** Completes when every member knows of it. */
    public synchronized CompletableFuture<Void> add(Subscription subscription) {
        return publish(remember(subscription));
    }

    /** Adds one to every key that outlasts the map's destruction. The other members learn of it by {@link #announce}. */
    synchronized void declare(Subscription subscription) {
        declared.add(subscription.id());
        remember(subscription);
    }

    synchronized CompletableFuture<Void> announce() {
        return publish(Interests.sliceOf(null));
    }

    /** Returns the slice that it is in. */
    private int remember(Subscription subscription) {
        Bytes key = subscription.key();
        int slice = Interests.sliceOf(key);
        byId.put(subscription.id(), subscription);
        (key == null ? ofAnyKey : byKey.computeIfAbsent(key, unused -> new CopyOnWriteArrayList<>())).add(subscription);
        bySlice.computeIfAbsent(slice, unused -> new HashSet<>()).add(subscription);
        if (closed) {
            subscription.mailbox().end();
        }
        return slice;
    }

    /** Says whether it was there. Does not wait for the other members, whose notices now find nobody. */
    public synchronized boolean remove(UUID id) {
        Subscription subscription = byId.get(id);
        if (subscription == null) {
            return false;
        }
        subscription.mailbox().close();
        publish(forget(subscription));
        return true;
    }

    /** The map was destroyed, and with it what the registry held. Listeners end, unless declared; followers start afresh. */
    public synchronized void destroyed() {
        for (Subscription subscription : byId.values()) {
            if (!subscription.follows() && !declared.contains(subscription.id())) {
                forget(subscription);
                subscription.mailbox().end();
            }
        }
        bySlice.values().removeIf(Set::isEmpty);
        CompletableFuture.allOf(bySlice.entrySet().stream()
                        .filter(slice -> slice.getValue().stream().anyMatch(Subscription::follows))
                        .map(slice -> publish(slice.getKey()))
                        .toArray(CompletableFuture<?>[]::new))
                .whenComplete((nothing, failure) -> mayHaveMissed());
    }

    public void close() {
        closed = true;
        byId.values().forEach(subscription -> subscription.mailbox().end());
    }

    public boolean isEmpty() {
        return byId.isEmpty();
    }

    boolean hasUndeclared() {
        return byId.size() > declared.size();
    }

    /** @param ownedHere whether this member owns the partition that changed */
    public void deliver(ChangeNotice notice, boolean ownedHere) {
        if (notice.partition() == ChangeNotice.WHOLE_MAP) {
            offer(byId.values(), notice, ownedHere);
            return;
        }
        offer(ofAnyKey, notice, ownedHere);
        if (notice.key() != null && !byKey.isEmpty()) {
            offer(byKey.getOrDefault(notice.key(), List.of()), notice, ownedHere);
        }
    }

    public void mayHaveMissed() {
        ofAnyKey.forEach(subscription -> subscription.mailbox().mayHaveMissed());
    }

    public void retryFailed() {
        ofAnyKey.forEach(subscription -> subscription.mailbox().retryIfFailed());
    }

    private static void offer(Collection<Subscription> subscriptions, ChangeNotice notice, boolean ownedHere) {
        for (Subscription subscription : subscriptions) {
            subscription.offer(notice, ownedHere);
        }
    }

    /** Returns the slice that it was in. */
    private int forget(Subscription subscription) {
        Bytes key = subscription.key();
        int slice = Interests.sliceOf(key);
        byId.remove(subscription.id());
        Objects.requireNonNull(bySlice.get(slice)).remove(subscription);
        if (key == null) {
            ofAnyKey.remove(subscription);
        } else {
            byKey.computeIfPresent(
                    key, (unused, ofKey) -> ofKey.remove(subscription) && ofKey.isEmpty() ? null : ofKey);
        }
        return slice;
    }

    private CompletableFuture<Void> publish(int slice) {
        Interest inAnyKey = Interest.NONE;
        Map<Bytes, Interest> inKeys = new HashMap<>();
        for (Subscription subscription : bySlice.getOrDefault(slice, Set.of())) {
            Interest interest = subscription.interest();
            if (subscription.key() == null && !subscription.local()) {
                inAnyKey = inAnyKey.plus(interest);
                continue;
            }
            inAnyKey = inAnyKey.plus(interest.inWholeMap());
            if (subscription.key() != null && !subscription.local()) {
                inKeys.merge(subscription.key(), interest, Interest::plus);
            }
        }
        return publisher.publish(Interests.item(self, slice), new Interests(inAnyKey, inKeys).toBytes());
    }
}
