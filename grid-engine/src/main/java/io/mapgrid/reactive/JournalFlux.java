package io.mapgrid.reactive;

import io.mapgrid.internal.journal.JournalReader;
import io.mapgrid.journal.JournalEvent;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Reads a journal one batch ahead of a subscriber's requests. */
final class JournalFlux {

    private static final int BATCH = 256;

    private JournalFlux() {}

    static <K, V> Flux<JournalEvent<K, V>> of(JournalReader<K, V> journal, String from) {
        return Flux.defer(() -> {
            AtomicReference<String> position = new AtomicReference<>(from);
            return Mono.fromFuture(() -> journal.poll(Objects.requireNonNull(position.get(), "position"), BATCH), true)
                    .filter(events -> !events.isEmpty())
                    .doOnNext(
                            events -> position.set(events.get(events.size() - 1).getPosition()))
                    .repeat()
                    // A failure waits its turn, so that the events which were read before it are not dropped.
                    .concatMapDelayError(Flux::fromIterable, false, 1);
        });
    }
}
