package io.mapgrid.internal.nearcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** One near cache over one partition, with the test in the part of the owner. */
class NearCacheTests {

    private static final Codec CODEC = new Codec(GridConfig.defaults());
    private static final long EPOCH = 7;

    private long now = 1_000;
    private NearCache cache = cache(near -> {});

    @Test
    void replyThatAChangeOvertookIsReturnedButNotKept() {
        NearCache.Ticket ticket = cache.miss("k", key("k"));
        cache.changed(0, key("k"), at(1));

        Bytes returned = cache.complete(ticket, reading("old", at(0), 0, 0));

        assertThat(returned).isEqualTo(CODEC.encodeValue("old"));
        assertThat(cache.getByObject("k")).isNull();
    }

    @Test
    void replyThatAClearOvertookIsNotKept() {
        NearCache.Ticket ticket = cache.miss("k", key("k"));
        cache.changed(0, null, at(2));

        cache.complete(ticket, reading("old", at(0), 0, 0));

        assertThat(cache.getByObject("k")).isNull();
    }

    @Test
    void replyFromBeforeTheChangesThatTheCacheHasFollowedIsNotKept() {
        NearCache.Ticket slow = cache.miss("k", key("k"));
        read("other", "value", at(5));

        cache.complete(slow, reading("old", at(4), 0, 0));

        assertThat(cache.getByObject("k")).isNull();
        assertThat(cache.getByObject("other")).isEqualTo("value");
    }

    @Test
    void changeDropsOnlyItsKeyButAGapDropsThePartition() {
        read("a", "value", at(0));
        read("b", "value", at(0));

        cache.changed(0, key("a"), at(1));
        assertThat(cache.getByObject("a")).isNull();
        assertThat(cache.getByObject("b")).isEqualTo("value");

        cache.changed(0, key("c"), at(3));
        assertThat(cache.getByObject("b")).isNull();
    }

    @Test
    void lostLastInvalidationIsFoundByTheNextConfirmation() {
        read("k", "old", at(0));

        cache.confirm(0, at(1), now);

        assertThat(cache.getByObject("k")).isNull();
    }

    @Test
    void trustCountsFromTheQuestionNotFromTheAnswer() {
        read("k", "value", at(0));
        long askedAt = now + 2_000;
        now = askedAt + NearCache.TRUST_MILLIS - 1;
        cache.confirm(0, at(0), askedAt);
        cache.tick(partition -> EPOCH);
        assertThat(cache.getByObject("k")).isEqualTo("value");

        now++;
        cache.tick(partition -> EPOCH);

        assertThat(cache.getByObject("k")).isNull();
        assertThat(cache.stats().getOwnedEntryCount()).isZero();
    }

    @Test
    void newOwnerEndsTheCopiesOfTheOld() {
        read("k", "value", at(0));

        cache.tick(partition -> EPOCH + 1);

        assertThat(cache.getByObject("k")).isNull();
    }

    @Test
    void slowReplyDoesNotLengthenAnEntrysLife() {
        NearCache.Ticket ticket = cache.miss("k", key("k"));
        now += 400;
        cache.complete(ticket, reading("value", at(0), 500, 0));

        now += 99;
        assertThat(cache.getByObject("k")).isEqualTo("value");
        now += 1;
        assertThat(cache.getByObject("k")).isNull();
    }

    @Test
    void hitsOnAnEntryWithAMaxIdleAreReportedSparinglyButNeverLost() {
        cache.complete(cache.miss("k", key("k")), reading("value", at(0), 0, 10_000));
        read("plain", "value", at(0));
        for (int i = 0; i < 3; i++) {
            now += 100;
            cache.getByObject("k");
            cache.getByObject("plain");
        }
        List<Bytes> reports = new ArrayList<>();
        cache.drainHits(reports::add);
        now += 100;
        cache.getByObject("k");
        cache.drainHits(reports::add);
        assertThat(reports).containsExactly(key("k"));

        for (int i = 0; i < 3; i++) {
            now += 1_000;
            cache.drainHits(reports::add);
        }

        assertThat(reports).containsExactly(key("k"), key("k"));
    }

    @Test
    void copiesExpireByTheirOwnAgeAndIdleness() {
        cache = cache(near -> near.timeToLive(Duration.ofMillis(250)).maxIdle(Duration.ofMillis(150)));
        read("busy", "value", at(0));
        read("idle", "value", at(0));

        now += 100;
        cache.getByObject("busy");
        now += 100;
        assertThat(cache.getByObject("idle")).isNull();
        assertThat(cache.getByObject("busy")).isEqualTo("value");
        now += 50;
        assertThat(cache.getByObject("busy")).isNull();
        cache.tick(partition -> EPOCH);
        assertThat(cache.stats().getExpirations()).isEqualTo(2);
    }

    @Test
    void mutableValuesAreSharedOnlyInTheObjectFormat() {
        read("list", new ArrayList<>(List.of("a")), at(0));
        read("text", "a", at(0));
        assertThat(cache.getByObject("list")).isEqualTo(List.of("a")).isNotSameAs(cache.getByObject("list"));
        assertThat(cache.getByObject("text")).isEqualTo("a").isSameAs(cache.get(key("text")));

        cache = cache(near -> near.inMemoryFormat(InMemoryFormat.OBJECT));
        read("list", new ArrayList<>(List.of("a")), at(0));
        assertThat(cache.getByObject("list")).isEqualTo(List.of("a")).isSameAs(cache.getByObject("list"));
    }

    @Test
    void keyThatCanChangeIsFoundByItsBytesAlone() {
        List<String> mutable = new ArrayList<>(List.of("a"));
        read(mutable, "value", at(0));

        assertThat(cache.getByObject(mutable)).isNull();
        assertThat(cache.get(key(mutable))).isEqualTo("value");
    }

    @Test
    void policyDecidesWhichCopyMakesRoom() {
        assertThat(survivors(EvictionPolicy.LRU)).containsExactly("recent", "new");
        assertThat(survivors(EvictionPolicy.LFU)).containsExactly("frequent", "new");
        assertThat(survivors(EvictionPolicy.RANDOM)).hasSize(2).contains("new");
        assertThat(cache.stats().getEvictions()).isOne();
        assertThat(survivors(EvictionPolicy.NONE)).containsExactly("frequent", "recent");
    }

    private List<String> survivors(EvictionPolicy policy) {
        cache = cache(near -> near.maxSize(2).policy(policy));
        read("frequent", "value", at(0));
        for (int i = 0; i < 5; i++) {
            cache.getByObject("frequent");
        }
        read("recent", "value", at(0));
        cache.getByObject("recent");
        read("new", "value", at(0));
        return List.of("frequent", "recent", "new").stream()
                .filter(key -> cache.getByObject(key) != null)
                .toList();
    }

    private void read(Object key, Object value, Position position) {
        cache.complete(cache.miss(key, key(key)), reading(value, position, 0, 0));
    }

    private static Bytes reading(Object value, Position position, long timeToLive, long maxIdle) {
        return new Fetched(CODEC.encodeValue(value), position, timeToLive, maxIdle, 0).encode();
    }

    private static Position at(long changes) {
        return new Position(EPOCH, changes);
    }

    private static Bytes key(Object key) {
        return CODEC.encodeKey(key);
    }

    private NearCache cache(Consumer<NearCacheConfig.Builder> settings) {
        NearCacheConfig config = GridConfig.builder()
                .map("map", map -> map.nearCache(settings))
                .build()
                .map("map")
                .nearCache();
        return new NearCache(config, 1, CODEC, new Clock() {
            @Override
            public long now() {
                return now;
            }

            @Override
            public long wallTime() {
                return now;
            }
        });
    }
}
