package io.mapgrid.compatibility.surface;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.compatibility.Build;
import io.mapgrid.config.GridConfig;
import io.mapgrid.query.Predicate;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.MapStoreAdapter;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.ClassUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Sets each property of the release to sample values, and observes what that does to the {@link GridConfig} bean. The
 * context is abandoned as soon as that bean exists, so no member starts and no store connects.
 */
final class PropertyProbe {

    static final String ACCEPTED = "accepted";

    private static final String MAP = "grid.maps.default.";
    private static final String STORE = MAP + "map-store.";

    /** Samples for the properties whose type does not tell a valid value. A key here may continue the property's. */
    private static final Map<String, List<String>> SAMPLES = Map.ofEntries(
            Map.entry("grid.cluster.bind-address", List.of("=127.0.0.1")),
            Map.entry("grid.cluster.members", List.of("=127.0.0.1,127.0.0.1:7801")),
            Map.entry("grid.cluster.multicast-address", List.of("=239.255.0.1")),
            Map.entry("grid.cluster.secret", List.of("=a secret that is long enough")),
            Map.entry("grid.cluster.data-source", List.of("=database")),
            Map.entry("grid.cluster.ssl.bundle", List.of("=sample")),
            Map.entry("grid.maps", List.of(".sample.backup-count=3", "[sam*].backup-count=3")),
            Map.entry(MAP + "eviction.comparator", List.of("=comparator")),
            Map.entry(MAP + "indexes", List.of("[0].attributes=a,b", "[0].type=hash", "[0].name=sample")),
            Map.entry(
                    MAP + "query-caches",
                    List.of(
                            ".q.predicate=a > 1",
                            ".q.include-value=false",
                            ".q.populate=false",
                            ".q.indexes[0].attributes=a",
                            ".r.predicate-class-name=" + Everything.class.getName())),
            Map.entry(
                    MAP + "split-brain.merge-policy",
                    List.of("=put-if-absent", "=latest-update", "=higher-hits", "=pass-through", "=discard")),
            Map.entry(STORE + "bean", List.of("=store")),
            Map.entry(STORE + "class-name", List.of("=" + MapStoreAdapter.class.getName())),
            Map.entry(STORE + "properties", List.of(".name=value")),
            Map.entry(STORE + "jdbc.columns", List.of(".name=title")),
            Map.entry(STORE + "jdbc.data-source", List.of("=database")),
            Map.entry(STORE + "jdbc.type", List.of("=" + Everything.class.getName())),
            Map.entry(STORE + "jdbc.key-type", List.of("=java.lang.Long")),
            Map.entry(STORE + "mongo.type", List.of("=" + Everything.class.getName())),
            Map.entry(STORE + "mongo.key-type", List.of("=java.lang.Long")));

    /** What else must be set for a sample to be valid. The first pattern that is found in the sample counts. */
    private static final List<Map.Entry<String, List<String>>> PREREQUISITES = List.of(
            Map.entry(
                    "cluster.(discovery=DNS|dns-name)",
                    List.of(
                            "grid.cluster.discovery=dns",
                            "grid.cluster.dns-name=localhost",
                            "grid.cluster.insecure=true")),
            Map.entry("cluster.discovery", List.of("grid.cluster.insecure=true")),
            Map.entry("cluster.data-source", List.of("grid.cluster.discovery=jdbc", "grid.cluster.insecure=true")),
            Map.entry(
                    "cluster.(holds-data|stack)",
                    List.of("grid.cluster.members=127.0.0.1", "grid.cluster.insecure=true")),
            Map.entry("max-size-policy=.*NATIVE", List.of(MAP + "in-memory-format=native")),
            Map.entry("eviction.size", List.of(MAP + "eviction.policy=lru")),
            Map.entry("query-caches", List.of(MAP + "query-caches.q.predicate=a > 0")),
            Map.entry("indexes", List.of(MAP + "indexes[0].attributes=a")),
            Map.entry(
                    "jdbc.(username|password|pool-size)",
                    List.of(STORE + "jdbc.table=t", STORE + "jdbc.url=jdbc:h2:mem:")),
            Map.entry("map-store.jdbc", List.of(STORE + "jdbc.table=t")),
            Map.entry("map-store.mongo", List.of(STORE + "mongo.collection=c")),
            Map.entry("map-store.(?!bean|class-name)", List.of(STORE + "bean=store")));

    public static final class Everything implements Predicate<Object, Object> {
        private static final long serialVersionUID = 1;

        @Override
        public boolean apply(Map.Entry<Object, Object> entry) {
            return true;
        }
    }

    private static final class Captured extends RuntimeException {
        private static final long serialVersionUID = 1;

        private final transient GridConfig config;

        Captured(GridConfig config) {
            this.config = config;
        }
    }

    private PropertyProbe() {}

    static void observe(Path releaseJar, Map<String, String> seen) throws IOException {
        for (JsonNode property : metadata(Build.location(GridAutoConfiguration.class))) {
            String type = property.path("type").asString("").replaceAll("[\\w.]*\\.internal\\.[\\w.$]*", "a section");
            seen.put(
                    "metadata " + property.get("name").asString(),
                    type + ", by default " + property.path("defaultValue").asString("unset"));
        }
        bind(List.of()).forEach((path, value) -> seen.put("default of an application, " + path, value));
        Map<List<String>, Map<String, String>> baselines = new HashMap<>();
        for (JsonNode property : metadata(releaseJar)) {
            String name = property.get("name").asString();
            if (name.startsWith("grid.")) {
                for (String sample : samples(name, property.get("type").asString())) {
                    observe(name + sample, baselines, seen);
                }
            }
        }
        observe("spring.config.import=hazelcast:classpath:hazelcast-sample.yaml", baselines, seen);
    }

    private static void observe(
            String setting, Map<List<String>, Map<String, String>> baselines, Map<String, String> seen) {
        List<String> prerequisites = PREREQUISITES.stream()
                .filter(entry ->
                        Pattern.compile(entry.getKey()).matcher(setting).find())
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(List.of());
        try {
            Map<String, String> before = baselines.computeIfAbsent(prerequisites, PropertyProbe::bind);
            bind(Stream.concat(prerequisites.stream(), Stream.of(setting)).toList())
                    .forEach((path, value) -> {
                        if (!value.equals(before.get(path))) {
                            seen.put("property " + setting + " sets " + path, value);
                        }
                    });
            seen.put("property " + setting, ACCEPTED);
        } catch (GridConfigurationException e) {
            // This kind is not compared: a later build may accept more.
            seen.put("refused " + setting, e.getMessage());
        }
    }

    private static List<String> samples(String name, String type) {
        if (SAMPLES.containsKey(name)) {
            return SAMPLES.get(name);
        }
        if (type.startsWith("io.mapgrid.config.")) {
            return Arrays.stream(ClassUtils.resolveClassName(type, null).getEnumConstants())
                    .map(constant -> "=" + constant)
                    .toList();
        }
        return switch (type) {
            case "java.lang.Boolean" -> List.of("=true", "=false");
            case "java.lang.Integer" -> List.of("=3");
            // A bare number pins the unit.
            case "java.time.Duration" -> List.of("=7");
            case "org.springframework.util.unit.DataSize" -> List.of("=2000000");
            default -> List.of("=sample");
        };
    }

    private static Map<String, String> bind(List<String> settings) {
        Map<String, Object> properties = new LinkedHashMap<>();
        settings.stream().map(setting -> setting.split("=", 2)).forEach(pair -> properties.put(pair[0], pair[1]));
        try (var context = new AnnotationConfigApplicationContext()) {
            context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("samples", properties));
            if (properties.containsKey("spring.config.import")) {
                ConfigDataEnvironmentPostProcessor.applyTo(context.getEnvironment());
            }
            context.registerBean("database", DataSource.class, () -> new DriverManagerDataSource("jdbc:h2:mem:"));
            context.registerBean("store", MapStore.class, () -> new MapStoreAdapter<>());
            context.registerBean("comparator", MapEvictionPolicyComparator.class, ApplicationProbe.OldestFirst::new);
            context.registerBean(SslBundles.class, PropertyProbe::sslBundles);
            context.register(GridAutoConfiguration.class);
            context.getBeanFactory().addBeanPostProcessor(new BeanPostProcessor() {
                @Override
                public Object postProcessAfterInitialization(Object bean, String name) {
                    if (bean instanceof GridConfig config) {
                        throw new Captured(config);
                    }
                    return bean;
                }
            });
            context.refresh();
            return Map.of("member", "none");
        } catch (RuntimeException e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof Captured captured) {
                    return ConfigValues.of(captured.config);
                } else if (cause instanceof GridConfigurationException refusal) {
                    throw refusal;
                }
            }
            throw e;
        }
    }

    private static SslBundles sslBundles() {
        try {
            KeyStore empty = KeyStore.getInstance("PKCS12");
            empty.load(null, null);
            return new DefaultSslBundleRegistry("sample", SslBundle.of(SslStoreBundle.of(empty, "", empty)));
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    private static JsonNode metadata(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return JsonMapper.shared()
                    .readTree(file.getInputStream(file.getEntry("META-INF/spring-configuration-metadata.json")))
                    .get("properties");
        }
    }
}
