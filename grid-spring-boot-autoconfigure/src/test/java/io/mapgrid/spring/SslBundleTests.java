package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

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
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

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
            Grid stranger = applications.start(withBundle("stranger")).getBean(Grid.class);

            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(output.getAll().lines())
                            .anySatisfy(line -> assertThat(line)
                                    .contains(
                                            "WARN",
                                            "(127.0.0.1:" + applications.port(2) + ") cannot join",
                                            "authentication failed",
                                            "grid.cluster.ssl.bundle")));
            assertThat(stranger.members()).hasSize(1);
            assertThat(stranger.getMap("capitals").get("NO")).isNull();
            assertThat(first.getBean(Grid.class).members()).hasSize(2);
            assertShowsNoPassword(first);
        }
        assertThat(output).contains("DEBUG").doesNotContain(PASSWORD);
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

    private SpringApplicationBuilder withBundle(String alias) throws Exception {
        char[] password = PASSWORD.toCharArray();
        KeyStore all = KeyStore.getInstance(folder.resolve("all.p12").toFile(), password);
        KeyStore identity = emptyStore();
        identity.setKeyEntry(alias, all.getKey(alias, password), password, all.getCertificateChain(alias));
        KeyStore trusted = emptyStore();
        trusted.setCertificateEntry("authority", Objects.requireNonNull(all.getCertificate("authority")));
        String bundle = "spring.ssl.bundle.jks.members.";
        return talkative()
                .properties(
                        "grid.cluster.ssl.bundle=members",
                        bundle + "keystore.location=" + saved(identity, alias + "-keys.p12"),
                        bundle + "keystore.password=" + PASSWORD,
                        bundle + "truststore.location=" + saved(trusted, alias + "-trust.p12"),
                        bundle + "truststore.password=" + PASSWORD);
    }

    private static KeyStore emptyStore() throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }

    private URI saved(KeyStore store, String name) throws Exception {
        try (OutputStream file = Files.newOutputStream(folder.resolve(name))) {
            store.store(file, PASSWORD.toCharArray());
        }
        return folder.resolve(name).toUri();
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
