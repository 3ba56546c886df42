package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.awaitility.Awaitility.await;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MapPropertySource;

/** Whole applications over real sockets, with two certificate authorities that keytool makes. */
@ExtendWith(OutputCaptureExtension.class)
class SslBundleTests {

    private static final String PASSWORD = "a-password-to-keep-quiet";
    private static final List<String> LOGGERS = List.of("io.mapgrid", "org.jgroups");

    @TempDir
    private Path folder;

    @ImportAutoConfiguration(SslAutoConfiguration.class)
    static class WithBundles {}

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    static class WithActuator {}

    @AfterEach
    void quietenLogs() {
        LOGGERS.forEach(name -> LoggingSystem.get(getClass().getClassLoader()).setLogLevel(name, null));
    }

    @Test
    @Tag("slow")
    void admitsWhomTheAuthoritySignedForAndTellsAStrangerWhyNot(CapturedOutput output) throws Exception {
        generate("authority", "-ext", "bc:c");
        generate("first", "-signer", "authority");
        generate("second", "-signer", "authority");
        generate("elsewhere", "-ext", "bc:c");
        generate("stranger", "-signer", "elsewhere");

        try (Applications applications = new Applications()) {
            var first = applications.start(watched(withBundle("first")));
            var second = applications.start(withBundle("second"));
            Applications.awaitMembers(first, 2);
            first.getBean(Grid.class).getMap("capitals").set("NO", "Oslo");
            assertThat(second.getBean(Grid.class).getMap("capitals").get("NO")).isEqualTo("Oslo");

            // It trusts the members, so only their check of a client's certificate keeps it out.
            SpringApplicationBuilder stranger = withBundle("stranger").properties("grid.cluster.join-timeout=5s");

            assertThatException()
                    .isThrownBy(() -> applications.start(stranger))
                    .withStackTraceContaining(ClusterJoinException.class.getName());
            assertThat(output.getAll().lines())
                    .anySatisfy(line -> assertThat(line)
                            .contains(
                                    "could not join its cluster", "authentication failed", "grid.cluster.ssl.bundle"));
            assertThat(first.getBean(Grid.class).members()).hasSize(2);
            assertShowsNoPassword(first);
        }
        assertThat(output).contains("DEBUG").doesNotContain(PASSWORD);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @Tag("slow")
    void memberJoinsAfterTheOthersHaveReloadedAndTheirFirstCertificateHasExpired(boolean ownStack) throws Exception {
        generate("authority", "-ext", "bc:c");
        generate("expired", "-signer", "authority", "-startdate", "-2d", "-validity", "1");
        generate("renewed", "-signer", "authority");

        try (Applications applications = new Applications()) {
            var first = applications.start(reloading("expired", ownStack ? stack(applications, 0) : null));
            rotate(first, "expired", "renewed", "authority");
            var second = applications.start(reloading("renewed", ownStack ? stack(applications, 1) : null));

            assertThat(second.getBean(Grid.class).members()).hasSize(2);
        }
    }

    @Test
    @Tag("slow")
    void reloadedTrustAdmitsTheNewAuthorityAndNoLongerTheOld() throws Exception {
        generate("authority", "-ext", "bc:c");
        generate("first", "-signer", "authority");
        generate("second", "-signer", "authority");
        generate("successor", "-ext", "bc:c");
        generate("renewed", "-signer", "successor");

        try (Applications applications = new Applications()) {
            var first = applications.start(reloading("first", null));
            var second = applications.start(reloading("second", null));
            rotate(first, "first", "renewed", "successor");
            first.getBean(Grid.class).getMap("capitals").set("NO", "Oslo");
            assertThat(second.getBean(Grid.class).getMap("capitals").get("NO"))
                    .as("over the connection that was open")
                    .isEqualTo("Oslo");
            second.close();

            var third = applications.start(withBundle("renewed", "successor"));
            assertThat(third.getBean(Grid.class).members()).hasSize(2);
            third.close();
            SpringApplicationBuilder outdated =
                    withBundle("second", "successor").properties("grid.cluster.join-timeout=5s");
            assertThatException()
                    .isThrownBy(() -> applications.start(outdated))
                    .withStackTraceContaining("authentication failed");
        }
    }

    @Test
    void reloadedBundleWithoutATrustStoreIsNotUsed(CapturedOutput output) throws Exception {
        generate("authority", "-ext", "bc:c");
        generate("first", "-signer", "authority");

        try (Applications applications = new Applications()) {
            var first = applications.start(withBundle("first"));
            first.getBean(SslBundleRegistry.class).updateBundle("members", SslBundle.of(SslStoreBundle.NONE));

            assertThat(output).contains("keeps its keys and trust", "has no truststore");
            assertThat(applications
                            .start(withBundle("first"))
                            .getBean(Grid.class)
                            .members())
                    .hasSize(2);
        }
    }

    @Test
    void sharedSecretIsInNoLogAndNoEndpoint(CapturedOutput output) throws IOException {
        try (Applications applications = new Applications()) {
            assertShowsNoPassword(
                    applications.start(watched(talkative().properties("grid.cluster.secret=" + PASSWORD))));
        }
        assertThat(output).contains("DEBUG").doesNotContain(PASSWORD);
    }

    private static void assertShowsNoPassword(ConfigurableApplicationContext application) throws IOException {
        application.getBean(Grid.class).getMap("capitals");
        assertThat(application.getBean(GridConfig.class).toString()).doesNotContain(PASSWORD);
        String port = application.getEnvironment().getProperty("local.server.port");
        for (String endpoint :
                List.of("grid", "grid/capitals", "health", "prometheus", "env", "configprops", "beans", "conditions")) {
            URI uri = URI.create("http://127.0.0.1:" + port + "/actuator/" + endpoint);
            try (InputStream answer = uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
                assertThat(new String(answer.readAllBytes(), StandardCharsets.UTF_8))
                        .as(endpoint)
                        .isNotEmpty()
                        .doesNotContain(PASSWORD);
            }
        }
    }

    private static SpringApplicationBuilder talkative() {
        SpringApplicationBuilder application = Applications.of(WithBundles.class);
        LOGGERS.forEach(name -> application.properties("logging.level." + name + "=debug"));
        return application;
    }

    private static SpringApplicationBuilder watched(SpringApplicationBuilder application) {
        return application
                .sources(WithActuator.class)
                .web(WebApplicationType.SERVLET)
                .properties(
                        "server.port=0",
                        "server.address=127.0.0.1",
                        "server.shutdown=immediate",
                        "management.endpoints.web.exposure.include=*",
                        "management.endpoint.health.show-details=always",
                        "management.health.diskspace.enabled=false");
    }

    private SpringApplicationBuilder reloading(String alias, Path stack) throws Exception {
        SpringApplicationBuilder application = withBundle(alias)
                .properties(
                        "spring.ssl.bundle.jks.members.reload-on-update=true",
                        "spring.ssl.bundle.watch.file.quiet-period=200ms");
        return stack == null ? application : application.initializers(context -> useStack(context, stack));
    }

    /** In place of the list of members, which cannot stand beside a stack. */
    private static void useStack(ConfigurableApplicationContext context, Path stack) {
        context.getEnvironment()
                .getPropertySources()
                .replace(
                        "commandLineArgs",
                        new MapPropertySource("stack", Map.of("grid.cluster.stack", stack.toString())));
    }

    private Path stack(Applications applications, int member) throws IOException {
        return Files.writeString(folder.resolve(member + ".xml"), """
                <config xmlns="urn:org:jgroups">
                  <TCP bind_addr="127.0.0.1" bind_port="%d" port_range="0" diag.enabled="false"/>
                  <TCPPING initial_hosts="127.0.0.1[%d]" port_range="0"/>
                  <MERGE3 min_interval="200" max_interval="500"/>
                  <pbcast.NAKACK2 use_mcast_xmit="false"/>
                  <UNICAST3/>
                  <pbcast.STABLE/>
                  <pbcast.GMS join_timeout="%d"/>
                  <UFC/>
                  <FRAG3/>
                </config>
                """.formatted(
                        applications.port(member), applications.port(0), member == 0 ? 100 : 10_000));
    }

    /** Replaces the files of a running member, and waits until Spring has told the bundle's users. */
    private void rotate(ConfigurableApplicationContext member, String files, String alias, String authority)
            throws Exception {
        Certificate certificate = identity(alias).getCertificate(alias);
        Certificate anchor = trusted(authority).getCertificate("authority");
        AtomicReference<SslStoreBundle> stores = new AtomicReference<>();
        member.getBean(SslBundles.class).addBundleUpdateHandler("members", bundle -> stores.set(bundle.getStores()));
        saved(identity(alias), files + "-keys.p12");
        saved(trusted(authority), files + "-trust.p12");
        await().atMost(PATIENCE)
                .until(() -> stores.get() != null
                        && certificate.equals(stores.get().getKeyStore().getCertificate(alias))
                        && anchor.equals(stores.get().getTrustStore().getCertificate("authority")));
    }

    private SpringApplicationBuilder withBundle(String alias) throws Exception {
        return withBundle(alias, "authority");
    }

    private SpringApplicationBuilder withBundle(String alias, String authority) throws Exception {
        String bundle = "spring.ssl.bundle.jks.members.";
        return talkative()
                .properties(
                        "grid.cluster.ssl.bundle=members",
                        bundle + "keystore.location=" + saved(identity(alias), alias + "-keys.p12"),
                        bundle + "keystore.password=" + PASSWORD,
                        bundle + "truststore.location=" + saved(trusted(authority), alias + "-trust.p12"),
                        bundle + "truststore.password=" + PASSWORD);
    }

    private KeyStore identity(String alias) throws Exception {
        char[] password = PASSWORD.toCharArray();
        KeyStore all = generated();
        KeyStore identity = emptyStore();
        identity.setKeyEntry(alias, all.getKey(alias, password), password, all.getCertificateChain(alias));
        return identity;
    }

    private KeyStore trusted(String authority) throws Exception {
        KeyStore trusted = emptyStore();
        trusted.setCertificateEntry(
                "authority", Objects.requireNonNull(generated().getCertificate(authority)));
        return trusted;
    }

    private KeyStore generated() throws Exception {
        return KeyStore.getInstance(folder.resolve("all.p12").toFile(), PASSWORD.toCharArray());
    }

    private static KeyStore emptyStore() throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }

    private URI saved(KeyStore store, String name) throws Exception {
        Path draft = folder.resolve("draft");
        try (OutputStream file = Files.newOutputStream(draft)) {
            store.store(file, PASSWORD.toCharArray());
        }
        return Files.move(draft, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE)
                .toUri();
    }

    private void generate(String alias, String... options) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(), "-J-XX:TieredStopAtLevel=1"));
        command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-alias", alias, "-dname", "CN=" + alias));
        command.addAll(List.of("-keystore", folder.resolve("all.p12").toString(), "-storepass", PASSWORD));
        command.addAll(List.of(options));
        Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
        String said = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(keytool.waitFor()).as(said).isZero();
    }
}
