package io.mapgrid.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.MapConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What the journal's tests share. */
final class Journals {

    static final String MAP = "orders";
    static final int PARTITIONS = 7;

    private Journals() {}

    static TestCluster cluster(int size, Consumer<MapConfig.Builder> settings) {
        return TestCluster.of(size, config -> config.partitionCount(PARTITIONS).map(MAP, settings));
    }

    static Consumer<MapConfig.Builder> keeping(int eventsOfAPartition) {
        return map -> map.journal(journal -> journal.capacity(eventsOfAPartition * PARTITIONS));
    }

    static GridMap<Integer, String> mapOf(Grid member) {
        return member.getMap(MAP);
    }

    static String describe(JournalEvent<?, ?> event) {
        return event.getEventType() + " " + event.getKey() + " " + event.getOldValue() + ">" + event.getValue();
    }

    static void assertGap(Grid member, String position, JournalGapException.Reason reason) {
        assertThatThrownBy(() -> new Reader(position).drain(member))
                .isInstanceOfSatisfying(
                        JournalGapException.class,
                        gap -> assertThat(gap.getReason()).isEqualTo(reason));
    }

    /** Keeps nothing between reads but the position's text. */
    static final class Reader {

        String position;

        Reader(String position) {
            this.position = position;
        }

        static Reader fromNow(Grid member) {
            return new Reader(mapOf(member).journal().currentPosition());
        }

        List<JournalEvent<Integer, String>> read(Grid member, int most) throws InterruptedException {
            List<JournalEvent<Integer, String>> events = mapOf(member).journal().read(position, most, Duration.ZERO);
            assertThat(events).hasSizeLessThanOrEqualTo(most);
            if (!events.isEmpty()) {
                position = events.get(events.size() - 1).getPosition();
            }
            return events;
        }

        List<String> drain(Grid member) throws InterruptedException {
            List<String> lines = new ArrayList<>();
            for (var events = read(member, 500); !events.isEmpty(); events = read(member, 500)) {
                events.forEach(event -> lines.add(describe(event)));
            }
            return lines;
        }
    }
}
