package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.inParallel;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompositeBytes;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MessagingTests {

    private static final int TEN_MEGABYTES = 10 << 20;

    @AutoClose
    final Nodes nodes = new Nodes();

    @Test
    void messagesOfEverySizeArriveWholeAndInOrder() {
        List<Node> two = nodes.cluster(2);
        Queue<Bytes> received = new ConcurrentLinkedQueue<>();
        two.get(1).onMessage = (sender, bytes) -> received.add(bytes);
        byte[] noise = noise(100 << 20);
        List<Bytes> sent = IntStream.of(0, 1, 59_999, 60_000, 60_001, 5, 120_000, noise.length - 7, 200)
                .mapToObj(length -> Bytes.of(noise, 7, length))
                .toList();

        sent.forEach(bytes -> two.get(0).transport.send(two.get(1).id(), bytes));

        patiently().until(() -> received.size() == sent.size());
        assertThat(received).containsExactlyElementsOf(sent);
        patiently().until(() -> two.get(0).transport.backlog(two.get(1).id()) == 0);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void messagesInSeveralPartsArriveAsOneRangeWhileConnectionsBreak(boolean encrypted) {
        List<Node> two = nodes.cluster(2, cluster -> cluster.secret(encrypted ? "a secret of this test" : null));
        Queue<Bytes> received = new ConcurrentLinkedQueue<>();
        two.get(1).onMessage = (sender, bytes) -> {
            received.add(bytes);
            if (received.size() % 3 == 0) {
                connection(two.get(1), two.get(0)).close(null);
            }
        };
        byte[] noise = noise(1 << 20);
        List<CompositeBytes> sent = IntStream.of(0, 20_000, 59_989, 59_990, 59_991, 119_990, 1_000_000, 5)
                .mapToObj(length -> new CompositeBytes(
                        List.of(Bytes.of(noise, 100, 7), Bytes.of(noise, 3, length), Bytes.of(noise, 50, 3))))
                .toList();

        sent.forEach(parts -> two.get(0).transport.send(two.get(1).id(), parts));

        patiently().until(() -> received.size() == sent.size());
        assertThat(received)
                .containsExactlyElementsOf(
                        sent.stream().map(CompositeBytes::joined).toList());
        patiently().until(() -> two.get(0).transport.backlog(two.get(1).id()) == 0);
    }

    @Test
    void eachThreadsMessagesKeepTheirOrderWhileConnectionsBreak() {
        List<Node> two = nodes.cluster(2);
        Node sender = two.get(0);
        Node receiver = two.get(1);
        int threads = 4;
        int each = 20_000;
        int[] next = new int[threads];
        AtomicInteger inOrder = new AtomicInteger();
        AtomicInteger received = new AtomicInteger();
        receiver.onMessage = (from, bytes) -> {
            ByteBuffer message = ByteBuffer.wrap(bytes.toArray());
            if (next[message.getInt()]++ == message.getInt()) {
                inOrder.incrementAndGet();
            }
            if (received.incrementAndGet() % 15_000 == 0) {
                connection(receiver, sender).close(null);
            }
        };

        AtomicInteger numbers = new AtomicInteger();
        inParallel(List.of(sender, sender, sender, sender), node -> {
            int thread = numbers.getAndIncrement();
            for (int i = 0; i < each; i++) {
                byte[] message = ByteBuffer.allocate(8).putInt(thread).putInt(i).array();
                node.transport.send(receiver.id(), Bytes.of(message));
            }
        });

        patiently().until(() -> sender.transport.backlog(receiver.id()) == 0 && received.get() >= threads * each);
        assertThat(received).hasValue(threads * each);
        assertThat(inOrder).hasValue(threads * each);
        assertThat(receiver.views).as("a broken connection expels nobody").hasSize(1);
    }

    @Test
    void messagesAreDeliveredByTheThreadThatReadThem() {
        List<Node> two = nodes.cluster(2);
        CompletableFuture<String> thread = new CompletableFuture<>();
        two.get(1).onMessage =
                (sender, bytes) -> thread.complete(Thread.currentThread().getName());

        two.get(0).send(two.get(1), "hello");

        assertThat(thread.join()).startsWith("mapgrid-cluster-reader");
    }

    @Test
    void acknowledgementsAreFewBesideTheMessages() {
        List<Node> two = nodes.cluster(2);
        AtomicInteger hops = new AtomicInteger();
        for (Node node : two) {
            node.onMessage = (sender, bytes) -> {
                if (hops.incrementAndGet() < 10_000) {
                    node.transport.send(sender, bytes);
                }
            };
        }
        long start = System.nanoTime();

        two.get(0).send(two.get(1), "x".repeat(200));

        patiently().until(() -> hops.get() == 10_000);
        long byTimer = Duration.ofNanos(System.nanoTime() - start).toMillis() / 100;
        assertThat(two.get(1).stack().unicast().getNumAcksSent()).isLessThan(byTimer + 50);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void largeMessagesAnsweredFromInsideReceiveCrossWithoutDeadlock(boolean encrypted) {
        List<Node> two = nodes.cluster(2, cluster -> cluster.secret(encrypted ? "a secret of this test" : null));
        Bytes large = Bytes.of(noise(TEN_MEGABYTES));
        int total = encrypted ? 4 : 24;
        AtomicInteger answers = new AtomicInteger(total - 2);
        AtomicInteger intact = new AtomicInteger();
        for (Node node : two) {
            node.onMessage = (sender, bytes) -> {
                if (answers.getAndDecrement() > 0) {
                    node.transport.send(sender, bytes);
                }
                intact.addAndGet(bytes.equals(large) ? 1 : 0);
            };
        }

        two.get(0).transport.send(two.get(1).id(), large);
        two.get(1).transport.send(two.get(0).id(), large);

        patiently().until(() -> intact.get() == total);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 300, 50_000, TEN_MEGABYTES})
    void peerThatStopsReadingBlocksNobodyAndIsSentNothingTwice(int size) {
        List<Node> three = nodes.cluster(3, cluster -> cluster.failureTimeout(Duration.ofMinutes(2)));
        Node sender = three.get(0);
        Node stuck = three.get(1);
        Node healthy = three.get(2);
        CompletableFuture<Void> thaw = new CompletableFuture<>();
        AtomicInteger received = new AtomicInteger();
        stuck.onMessage = (from, bytes) -> {
            thaw.join();
            received.incrementAndGet();
        };
        patiently().until(() -> sender.stack().unicast().getNumUnackedMessages() == 0);
        Bytes message = Bytes.of(noise(size));
        int count = Math.min(100_000, 4 * TEN_MEGABYTES / size);
        try {
            for (int i = 0; i < count; i++) {
                sender.transport.send(stuck.id(), message);
            }
            long repeatedBefore = sender.stack().unicast().getNumXmits();
            for (int i = 0; i < 10; i++) {
                sender.stack().unicast().triggerXmit();
            }
            assertThat(sender.stack().unicast().getNumXmits()).isEqualTo(repeatedBefore);
            assertThat(sender.transport.backlog(stuck.id())).isBetween((count - 1L) * size, (long) count * size);

            sender.send(healthy, "still here");
            patiently().untilAsserted(() -> assertThat(healthy.texts).containsExactly("still here"));
        } finally {
            thaw.complete(null);
        }

        patiently().until(() -> received.get() == count && sender.transport.backlog(stuck.id()) == 0);
    }

    @Test
    void whatADepartedMemberNeverTookIsFreed() {
        List<Node> two = nodes.cluster(2);
        Node gone = two.remove(1);
        CompletableFuture<Void> thaw = new CompletableFuture<>();
        gone.onMessage = (from, bytes) -> thaw.join();
        two.get(0).send(gone, "blocks the reader");
        two.get(0).transport.send(gone.id(), Bytes.of(new byte[TEN_MEGABYTES]));

        gone.stack().links().cut();
        thaw.complete(null);
        Transports.crash(gone.transport);

        awaitOneCluster(two);
        assertThat(two.get(0).transport.backlog(gone.id())).isZero();
    }

    @Test
    void receiverThatThrowsGetsTheNextMessageAndStrangersGetNone() {
        List<Node> two = nodes.cluster(2);
        AtomicInteger received = new AtomicInteger();
        two.get(1).onMessage = (sender, bytes) -> {
            if (received.incrementAndGet() == 1) {
                throw new IllegalStateException("expected by this test");
            }
        };

        two.get(0).transport.send(UUID.randomUUID(), Bytes.EMPTY);
        two.get(0).send(two.get(1), "first");
        two.get(0).send(two.get(1), "second");

        patiently().until(() -> received.get() == 2);
    }

    private static Connection connection(Node from, Node to) {
        return from.stack().links().connectionTo(to.stack().links().listening());
    }

    private static byte[] noise(int length) {
        byte[] bytes = new byte[length];
        byte[] pattern = new byte[Math.min(length, 65_521)];
        new Random(1).nextBytes(pattern);
        for (int at = 0; at < length; at += pattern.length) {
            System.arraycopy(pattern, 0, bytes, at, Math.min(pattern.length, length - at));
        }
        return bytes;
    }
}
