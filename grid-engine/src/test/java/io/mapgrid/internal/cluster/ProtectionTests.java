package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.GridConfig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jgroups.stack.IpAddress;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProtectionTests {

    private static final String SECRET = "correct horse battery staple";
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    @AutoClose
    final Nodes nodes = new Nodes();

    @AutoClose
    final LogLines log = new LogLines();

    @Test
    void secretAdmitsThoseWhoHaveItAndTellsTheOthersWhyNot() {
        List<Node> members = nodes.cluster(2, cluster -> cluster.secret(SECRET));

        assertKeptOut(members, cluster -> cluster.secret("another horse"), "grid.cluster.secret and grid.cluster.name");
        assertKeptOut(members, cluster -> {}, "it uses a shared secret (grid.cluster.secret)");

        assertThat(log.all()).anyMatch(line -> line.startsWith("TRACE")).noneMatch(line -> line.contains("horse"));
    }

    @Test
    @Tag("slow")
    void certificatesAreCheckedInBothDirections(@TempDir Path directory) throws Exception {
        KeyStore ours = keyStore(directory.resolve("ours.p12"));
        KeyStore theirs = keyStore(directory.resolve("theirs.p12"));
        SSLContext member = context(ours, ours);
        SSLContext untrusted = context(theirs, ours);
        SSLContext anonymous = context(null, ours);
        SSLContext distrustful = context(ours, theirs);
        List<Node> members = nodes.cluster(2, cluster -> cluster.sslContext(member));

        for (SSLContext outsider : List.of(untrusted, anonymous, distrustful)) {
            assertKeptOut(members, cluster -> cluster.sslContext(outsider), "must trust the others' certificates");
        }
        assertKeptOut(members, cluster -> {}, "it uses TLS certificates (grid.cluster.ssl.bundle)");
    }

    @Test
    void memberOfAnotherClusterIsToldSo() {
        List<Node> members = nodes.cluster(2);

        Node outsider = nodes.join(members.get(0), cluster -> cluster.name("other"));
        outsider.send(members.get(0), "from outside");
        members.get(0).send(outsider, "from inside");

        String own = "This member (" + outsider.transport.address() + ") cannot join";
        patiently()
                .untilAsserted(() -> assertThat(log.warnings())
                        .anyMatch(line -> line.contains(own) && line.contains("(grid.cluster.name)")));
        assertServing(members);
        assertThat(outsider.view().members()).containsExactly(outsider.id());
        assertThat(outsider.texts).isEmpty();
    }

    @Test
    @Tag("slow")
    void memberThatWasKeptOutFoundsTheClusterOnceTheOthersHaveGone() {
        Node old = nodes.found(cluster -> cluster.secret("the old secret"));
        CompletableFuture<Node> starting = CompletableFuture.supplyAsync(
                () -> nodes.join(old, cluster -> cluster.secret(SECRET)), task -> new Thread(task).start());
        patiently().until(() -> log.warnings().stream().anyMatch(line -> line.contains("cannot join")));
        patiently().during(Duration.ofSeconds(1)).until(() -> !starting.isDone());

        old.transport.close();

        assertThat(starting.join().view().members()).hasSize(1);
    }

    @Test
    void seedThatCannotBeAuthenticatedKeepsNobodyFromJoiningThroughAnother() {
        Node stranger = nodes.found(cluster -> cluster.secret("another horse"));
        Node first = nodes.found(cluster -> cluster.secret(SECRET));

        Node second = nodes.create(cluster -> cluster.secret(SECRET)
                        .members(List.of(stranger.transport.address(), first.transport.address())))
                .connect();

        awaitOneCluster(List.of(first, second));
    }

    @Test
    void keyFromASecretIsTheSameInEveryRelease() throws Exception {
        // OpenSSL computes the same key from the same PBKDF2 seed.
        assertThat(HexFormat.of()
                        .formatHex(
                                SecretIdentity.keys(SECRET, "shop").getPublic().getEncoded()))
                .isEqualTo("302a300506032b6570032100d287c01753aa99167f210c69d2efe1ca880db822a8abcef196f40ad15e32f94a");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void wireShowsWhatMembersSayOnlyWithoutASecret(boolean encrypted) throws Exception {
        Consumer<ClusterConfig.Builder> settings = cluster -> cluster.secret(encrypted ? SECRET : null);
        Node first = nodes.found(settings);
        ByteArrayOutputStream recording = new ByteArrayOutputStream();
        try (ServerSocket relay = new ServerSocket(0, 1, LOOPBACK)) {
            new Thread(() -> {
                        try (Socket near = relay.accept();
                                Socket far = new Socket(LOOPBACK, first.port())) {
                            new Thread(() -> copy(near, far, recording)).start();
                            copy(far, near, recording);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    })
                    .start();

            Node second = nodes.create(
                            cluster -> settings.accept(cluster.members(List.of("127.0.0.1:" + relay.getLocalPort()))))
                    .connect();

            awaitOneCluster(List.of(first, second));
            assertThat(recording.toString(ISO_8859_1).contains(nodes.name)).isEqualTo(!encrypted);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void garbageOnThePortIsDroppedAndTheMemberKeepsServing(boolean encrypted) throws IOException {
        List<Node> members = nodes.cluster(2, cluster -> cluster.secret(encrypted ? SECRET : null));
        Random random = new Random(7);

        for (int i = 0; i < 40; i++) {
            byte[] garbage = new byte[70_000];
            random.nextBytes(garbage);
            if (i % 2 == 0) {
                ByteBuffer.wrap(garbage).put(new byte[] {'M', 'G', 'R', 'D', 1, (byte) (encrypted ? 1 : 0)});
            }
            try (Socket socket = new Socket(LOOPBACK, members.get(0).port())) {
                assertClosedAfter(socket, garbage);
            }
        }

        assertServing(members);
        assertThat(log.warnings()).as("one warning for one host").hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {Integer.MAX_VALUE, Frames.MAX_LENGTH + 1, -1, 0, 64})
    void badFrameFromAnAdmittedPeerEndsOnlyItsConnection(int length) throws IOException {
        List<Node> members = nodes.cluster(2);
        ClusterConfig config =
                GridConfig.builder().cluster(c -> c.name(nodes.name)).build().cluster();
        byte[] frame = new byte[64];
        new Random(length).nextBytes(frame);
        ByteBuffer.wrap(frame).putInt(length);

        try (TlsCarrier socket = new TlsCarrier()) {
            socket.connect(new InetSocketAddress(LOOPBACK, members.get(0).port()));
            IpAddress own = new IpAddress(LOOPBACK, socket.getLocalPort());
            new Handshake(config).perform(socket, true, org.jgroups.util.UUID.randomUUID(), own);
            assertClosedAfter(socket, frame);
        }

        assertServing(members);
        patiently().untilAsserted(() -> assertThat(log.warnings()).anyMatch(line -> line.contains(": a frame")));
    }

    @Test
    void callersThatSayNothingKeepNobodyOutAndHoldFewThreads() throws IOException {
        Node first = nodes.found(cluster -> {});
        List<Socket> silent = new ArrayList<>();
        try {
            for (int i = 0; i < 200; i++) {
                silent.add(new Socket(LOOPBACK, first.port()));
            }

            Node second = nodes.join(first, cluster -> {});

            assertThat(second.views.get(0).members()).hasSize(2);
            for (Socket early : silent.subList(0, 130)) {
                assertClosedAfter(early, new byte[0]);
            }
        } finally {
            for (Socket socket : silent) {
                socket.close();
            }
        }
    }

    private void assertKeptOut(List<Node> members, Consumer<ClusterConfig.Builder> settings, String reason) {
        String seed = members.get(0).transport.address();
        Node outsider = nodes.create(
                cluster -> settings.accept(cluster.members(List.of(seed)).joinTimeout(Duration.ofSeconds(3))));

        assertThatExceptionOfType(ClusterJoinException.class)
                .isThrownBy(outsider::connect)
                .withMessageContainingAll("cannot join the member at " + seed, reason, "grid.cluster.members");

        assertThat(log.warnings()).anyMatch(line -> line.contains("cannot join " + seed) && line.contains(reason));
        assertThat(outsider.views).isEmpty();
        assertServing(members);
    }

    private static void assertServing(List<Node> members) {
        members.get(1).send(members.get(0), "ping");
        patiently().untilAsserted(() -> assertThat(members.get(0).texts).containsExactly("ping"));
        members.get(0).texts.clear();
        assertThat(members.get(1).views).hasSize(1);
    }

    /** Fails by a timeout if the member keeps the connection. */
    private static void assertClosedAfter(Socket socket, byte[] bytes) throws IOException {
        socket.setSoTimeout(8000);
        try {
            socket.getOutputStream().write(bytes);
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
        } catch (SocketException reset) {
            // The member closed with bytes unread.
        }
    }

    private static void copy(Socket from, Socket to, ByteArrayOutputStream recording) {
        byte[] buffer = new byte[4096];
        try {
            for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
                recording.write(buffer, 0, count);
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException e) {
            // One of the members has closed.
        }
    }

    private static KeyStore keyStore(Path file) throws Exception {
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        List<String> command = new ArrayList<>(List.of(keytool, "-keystore", file.toString()));
        command.addAll(List.of("-genkeypair -keyalg EC -dname CN=member -storepass changeit".split(" ")));
        assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
        return KeyStore.getInstance(file.toFile(), "changeit".toCharArray());
    }

    private static SSLContext context(KeyStore identity, KeyStore trusted) throws Exception {
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(identity, "changeit".toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }
}
