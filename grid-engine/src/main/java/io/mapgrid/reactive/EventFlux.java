package io.mapgrid.reactive;

import io.mapgrid.event.EntryEvent;
import io.mapgrid.internal.events.EventStream;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.query.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;

/** Joins a map's event stream to a subscriber, whose requests become the stream's demand. */
final class EventFlux<K, V> implements EventStream.Sink<K, V> {

    private final FluxSink<EntryEvent<K, V>> sink;

    private EventFlux(FluxSink<EntryEvent<K, V>> sink) {
        this.sink = sink;
    }

    static <K, V> Flux<EntryEvent<K, V>> of(AsyncMap<K, V> map, @Nullable K key, @Nullable Predicate<K, V> predicate) {
        return Flux.create(sink -> {
            EventStream<K, V> stream = map.stream(key, predicate, new EventFlux<>(sink));
            sink.onDispose(() -> map.removeListener(stream.subscription().id()));
            sink.onRequest(stream::request);
        });
    }

    @Override
    public void next(EntryEvent<K, V> event) {
        sink.next(event);
    }

    @Override
    public void fail(Throwable failure) {
        sink.error(failure);
    }

    @Override
    public void complete() {
        sink.complete();
    }
}
