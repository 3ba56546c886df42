package io.mapgrid.spring.internal.aot;

import io.mapgrid.Grid;
import io.mapgrid.spring.internal.member.ApplicationPackages;
import io.mapgrid.spring.internal.properties.GridProperties;
import io.mapgrid.spring.internal.properties.GridSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.lang.model.SourceVersion;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotContribution;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.type.classreading.MetadataReaderFactory;
import org.springframework.core.type.classreading.SimpleMetadataReaderFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** Registers what a member reaches by reflection or as a resource, if the application has a member. */
final class GridAotProcessor implements BeanFactoryInitializationAotProcessor {

    private static final List<String> RESOURCES = List.of(
            "io/mapgrid/spring/actuate/dashboard/*",
            "JGROUPS_VERSION.properties",
            "jg-magic-map.xml",
            "jg-protocol-ids.xml",
            "jg-messages*.properties");

    /** Commands and settings of MapGrid's own are encoded as values are. JGroups configures itself by reflection. */
    private static final List<String> LIBRARIES = List.of("io.mapgrid", "org.jgroups.protocols", "org.jgroups.stack");

    /** lz4-java loads these by name. */
    private static final List<String> LZ4_CLASSES = List.of(
            "net.jpountz.lz4.LZ4JavaSafeCompressor",
            "net.jpountz.lz4.LZ4HCJavaSafeCompressor",
            "net.jpountz.lz4.LZ4JavaSafeFastDecompressor",
            "net.jpountz.lz4.LZ4JavaSafeSafeDecompressor");

    private static final Pattern JGROUPS_CLASS = Pattern.compile("name=\"(org\\.jgroups\\.[\\w.$]+)\"");
    private static final Pattern CLASS_NAME = Pattern.compile("[\\w$]+(\\.[\\w$]+)+");
    private static final MemberCategory[] MEMBERS = {
        MemberCategory.ACCESS_DECLARED_FIELDS,
        MemberCategory.INVOKE_DECLARED_CONSTRUCTORS,
        MemberCategory.INVOKE_DECLARED_METHODS
    };

    @Override
    public @Nullable BeanFactoryInitializationAotContribution processAheadOfTime(
            ConfigurableListableBeanFactory beans) {
        if (beans.getBeanNamesForType(Grid.class, false, false).length == 0) {
            return null;
        }
        return (generation, code) -> {
            try {
                register(generation.getRuntimeHints(), beans);
            } catch (IOException e) {
                throw new UncheckedIOException("Could not list the classes for MapGrid's runtime hints", e);
            }
        };
    }

    private static void register(RuntimeHints hints, ConfigurableListableBeanFactory beans) throws IOException {
        ClassLoader loader = beans.getBeanClassLoader();
        RESOURCES.forEach(hints.resources()::registerPattern);
        Set<String> packages = new TreeSet<>(LIBRARIES);
        packages.addAll(ApplicationPackages.of(beans));
        Set<String> classes = new TreeSet<>(LZ4_CLASSES);

        // Only what names code is read: a secret or an address need not be known at the build.
        GridSettings settings = new GridSettings(
                beans.getBean(ConfigurableEnvironment.class),
                key -> !key.matches(
                        ".*(class-name|\\.type|key-type|comparator|merge-policy|allowed-packages.*|\\.attributes[.\\[].*)"));
        for (String name : settings.values()) {
            for (String each : StringUtils.tokenizeToStringArray(name, ", ")) {
                if (CLASS_NAME.matcher(each).matches() && ClassUtils.isPresent(each, loader)) {
                    Class<?> type = ClassUtils.resolveClassName(each, loader);
                    classes.add(type.getName());
                    new BindingReflectionHintsRegistrar().registerReflectionHints(hints.reflection(), type);
                }
            }
        }
        GridProperties.Serialization serialization = settings.properties().serialization();
        if (serialization != null && serialization.allowedPackages() != null) {
            packages.addAll(serialization.allowedPackages());
        }
        for (String name : packages) {
            if (StringUtils.hasText(name)) {
                classes.addAll(classesIn(name, loader));
            }
        }
        for (String list : List.of("jg-magic-map.xml", "jg-protocol-ids.xml")) {
            JGROUPS_CLASS
                    .matcher(new ClassPathResource(list, loader).getContentAsString(StandardCharsets.UTF_8))
                    .results()
                    .forEach(found -> classes.add(found.group(1)));
        }
        classes.forEach(name -> hints.reflection().registerType(TypeReference.of(name), MEMBERS));
        Stream.of(SimpleKey.class, NullValue.class)
                .forEach(type -> hints.reflection().registerType(type, MEMBERS));
    }

    /** Those that can be named in source code, without loading them. */
    private static List<String> classesIn(String packageName, @Nullable ClassLoader loader) throws IOException {
        MetadataReaderFactory readers = new SimpleMetadataReaderFactory(loader);
        List<String> names = new ArrayList<>();
        for (Resource file : new PathMatchingResourcePatternResolver(loader)
                .getResources("classpath*:" + packageName.replace('.', '/') + "/**/*.class")) {
            String name = readers.getMetadataReader(file).getClassMetadata().getClassName();
            if (SourceVersion.isName(name.replace('$', '.'))) {
                names.add(name);
            }
        }
        return names;
    }
}
