package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.compatibility.rolling.Database.Row;
import io.mapgrid.compatibility.rolling.MapWriter.Write;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;

/** Each member hears every write to a map once, and a key's in order. Only a crash may lose events. */
final class Listeners implements Invariant {

    /** In a member process: what its listener has heard. */
    private static final Queue<Write> HEARD = new ConcurrentLinkedQueue<>();

    private final MapWriter writer;

    /** For each member, the index of the first acknowledged write that it must have heard. */
    private final Map<MemberProcess, Integer> firstWrite = new HashMap<>();

    Listeners(MapWriter writer) {
        this.writer = writer;
    }

    @Override
    public void joined(int slot, MemberProcess member) {
        String name = writer.map();
        member.run(grid -> grid.<Integer, Row>getMap(name).addEntryListener(new Recorder(), true));
        firstWrite.put(member, nextWrite());
    }

    @Override
    public void crashed() {
        firstWrite.replaceAll((member, first) -> nextWrite());
    }

    @Override
    public void verify(List<MemberProcess> members) {
        List<Write> writes = writer.acknowledged();
        for (MemberProcess member : members) {
            Map<Integer, List<Write>> expected = byKey(writes.subList(firstWrite.get(member), writes.size()));
            assertThat(expected).isNotEmpty();
            member.run(grid -> await().atMost(Duration.ofSeconds(30))
                    .pollDelay(Duration.ZERO)
                    .untilAsserted(() -> {
                        Map<Integer, List<Write>> heard = byKey(HEARD);
                        expected.forEach(
                                (key, inOrder) -> assertThat(heard.get(key)).containsSequence(inOrder));
                        assertThat(HEARD.stream().filter(write -> write.revision() != null))
                                .doesNotHaveDuplicates();
                    }));
        }
    }

    /** Skips the write that may be under way. */
    private int nextWrite() {
        return writer.acknowledged().size() + 1;
    }

    private static Map<Integer, List<Write>> byKey(Collection<Write> writes) {
        return writes.stream().collect(Collectors.groupingBy(Write::key));
    }

    private static final class Recorder
            implements EntryAddedListener<Integer, Row>,
                    EntryUpdatedListener<Integer, Row>,
                    EntryRemovedListener<Integer, Row> {

        @Override
        public void entryAdded(EntryEvent<Integer, Row> event) {
            HEARD.add(new Write(event.getKey(), event.getValue().revision()));
        }

        @Override
        public void entryUpdated(EntryEvent<Integer, Row> event) {
            entryAdded(event);
        }

        @Override
        public void entryRemoved(EntryEvent<Integer, Row> event) {
            HEARD.add(new Write(event.getKey(), null));
        }
    }
}
