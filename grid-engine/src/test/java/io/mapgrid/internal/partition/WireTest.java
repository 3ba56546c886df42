package io.mapgrid.internal.partition;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridMap;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Works on frames that a cluster really sent. */
class WireTest {

    private static final Map<String, List<Bytes>> SAMPLES = new ConcurrentHashMap<>();
    private static Host host;

    @BeforeAll
    static void listenToACluster() {
        try (TestCluster cluster = TestCluster.of(
                1,
                config -> config.partitionCount(3)
                        .map(
                                "behind",
                                map -> map.mapStore(store -> store.implementation(new MapStoreAdapter<>())
                                        .writeDelay(Duration.ofHours(1))))
                        .map("through", map -> map.mapStore(store -> store.implementation(new MapStoreAdapter<>()))))) {
            cluster.tap(frame -> SAMPLES.computeIfAbsent(frame.getKey(), kind -> new CopyOnWriteArrayList<>())
                    .add(frame.getValue()));
            for (int round = 0; round < 3; round++) {
                for (String name : List.of("behind", "through")) {
                    GridMap<Integer, String> map = cluster.anyMember().getMap(name);
                    for (int key = 0; key < 6; key++) {
                        map.lock(key);
                        map.put(key, "value");
                        map.executeOnKey(key, entry -> entry.setValue("processed"));
                        map.setTtl(key, 1, TimeUnit.HOURS);
                        map.unlock(key);
                    }
                    assertThat(map.entrySet()).hasSize(6);
                }
                cluster.addMember();
                cluster.awaitSafe();
            }
            cluster.anyMember().getMap("behind").clear();
            cluster.anyMember().getMap("through").evictAll();
            host = ((GridMember) cluster.anyMember()).node().host();
            cluster.stop(cluster.anyMember());
        }
        assertThat(SAMPLES)
                .containsKeys("Request", "Reply", "Replicate", "Chunk", "HandOver", "Install", "Reported", "Notice");
    }

    @Test
    void whatIsReadIsWrittenBackTheSame() {
        SAMPLES.values().stream().flatMap(List::stream).forEach(frame -> {
            Out out = new Out();
            Wire.write(Wire.read(new In(frame), host), out);
            assertThat(out.toBytes()).isEqualTo(frame);
        });
    }

    @Test
    void laterReleasesMayAddFieldsAndKinds() {
        Out out = new Out();
        int section = out.writeByte(200).beginSection();
        out.writeString("a kind that is not known yet").endSection(section);
        section = out.writeByte(new In(SAMPLES.get("Grant").get(0)).readByte()).beginSection();
        out.writeLong(7).writeLong(8).writeString("a new field").endSection(section);

        In in = new In(out.toBytes());

        assertThat(Wire.read(in, host)).isNull();
        assertThat(Wire.read(in, host)).isEqualTo(new Message.Grant(7, 8));
        assertThat(in.hasMore()).isFalse();
    }

    @Test
    void damagedFramesAreReadOrRefusedAndNothingElse() {
        long seed = Long.getLong("fuzz.seed", 1);
        Random random = new Random(seed);
        List<List<Bytes>> kinds = List.copyOf(new TreeMap<>(SAMPLES).values());
        int refused = 0;
        for (int i = 0; i < 100_000; i++) {
            List<Bytes> frames = kinds.get(random.nextInt(kinds.size()));
            byte[] damaged = frames.get(random.nextInt(frames.size())).toArray();
            for (int flips = 1 + random.nextInt(4); flips > 0; flips--) {
                damaged[random.nextInt(damaged.length)] = (byte) (random.nextBoolean() ? random.nextInt() : 0xFF);
            }
            try {
                if (Wire.read(new In(Bytes.of(damaged)), host) instanceof Message.Reported reported) {
                    Report.decode(reported.report());
                }
            } catch (In.MalformedException expected) {
                refused++;
            } catch (RuntimeException | Error e) {
                throw new AssertionError(
                        "Seed " + seed + ", frame " + HexFormat.of().formatHex(damaged), e);
            }
        }
        assertThat(refused).isBetween(1, 99_999);
    }

    @Test
    void otherProtocolIsRefusedByName() {
        assertThat(new Settings(2, 271, 0).conflictWith(new Settings(1, 271, 5)))
                .contains("protocol 2", "the cluster 1");
    }
}
