package io.mapgrid.internal.events;

import io.mapgrid.GridException;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryEvictedListener;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Text;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Entry events on demand. Those that are not asked for yet wait in the mailbox, and if that overflows the stream fails. */
public final class EventStream<K, V> implements Recipient<ChangeNotice> {

    /** Where the events go. */
    public interface Sink<K, V> {

        void next(EntryEvent<K, V> event);

        void fail(Throwable failure);

        void complete();
    }

    private final class Forwarder
            implements EntryAddedListener<K, V>,
                    EntryUpdatedListener<K, V>,
                    EntryRemovedListener<K, V>,
                    EntryEvictedListener<K, V>,
                    EntryExpiredListener<K, V>,
                    EntryLoadedListener<K, V>,
                    EntryMergedListener<K, V> {

        @Override
        public void entryAdded(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryUpdated(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryRemoved(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryEvicted(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryExpired(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryLoaded(EntryEvent<K, V> event) {
            emit(event);
        }

        @Override
        public void entryMerged(EntryEvent<K, V> event) {
            emit(event);
        }
    }

    private final String map;
    private final Sink<K, V> sink;
    private final AtomicLong demand = new AtomicLong();
    private final ListenerAdapter listening;
    private final Subscription subscription;

    public EventStream(
            String map,
            Sink<K, V> sink,
            Function<MapListener, ListenerAdapter> listen,
            BiFunction<Recipient<ChangeNotice>, Interest, Subscription> subscribe) {
        this.map = map;
        this.sink = sink;
        this.listening = listen.apply(new Forwarder());
        this.subscription = subscribe.apply(this, listening.interest());
    }

    public Subscription subscription() {
        return subscription;
    }

    public void request(long events) {
        demand.accumulateAndGet(events, (open, more) -> open + more < 0 ? Long.MAX_VALUE : open + more);
        subscription.mailbox().wake();
    }

    @Override
    public boolean isReady() {
        return demand.get() > 0;
    }

    @Override
    public boolean accept(ChangeNotice notice) {
        try {
            return listening.accept(notice);
        } catch (RuntimeException e) {
            fail(e);
            return false;
        }
    }

    @Override
    public void missed() {
        fail(new GridException("A subscriber to the events of map '" + Text.printable(map)
                + "' fell behind by more than its queue holds: grid.limits.listener-queue-size events, or "
                + (Mailbox.MOST_BYTES >> 20) + " MiB"));
    }

    @Override
    public void ended() {
        sink.complete();
    }

    private void emit(EntryEvent<K, V> event) {
        demand.decrementAndGet();
        sink.next(event);
    }

    private void fail(Throwable failure) {
        subscription.mailbox().close();
        sink.fail(failure);
    }
}
