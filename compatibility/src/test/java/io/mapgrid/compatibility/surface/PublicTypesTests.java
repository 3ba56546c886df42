package io.mapgrid.compatibility.surface;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.compatibility.Build;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.output.stdout.StdoutOutputGenerator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Code that was written against the release still compiles and links. */
class PublicTypesTests {

    @Test
    void noPublicTypeHasABinaryOrSourceBreak() {
        JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
        options.setAccessModifier(AccessModifier.PROTECTED);
        options.getFilters().getExcludes().add(new JavadocLikePackageFilter("*.internal", false));
        options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
        options.setOldClassPath(classPath(Build.RELEASE));
        options.setNewClassPath(classPath(Build.CURRENT));

        List<JApiClass> types =
                new JarArchiveComparator(options).compare(archives(Build.RELEASE), archives(Build.CURRENT));

        assertThat(types)
                .extracting(JApiClass::getFullyQualifiedName)
                .contains(
                        "io.mapgrid.GridMap",
                        "io.mapgrid.jdbc.JdbcMapStore",
                        "io.mapgrid.mongo.MongoMapStore",
                        "io.mapgrid.spring.data.Query")
                .noneMatch(name -> name.contains(".internal."));
        List<JApiClass> broken = types.stream()
                .filter(type -> !type.isBinaryCompatible() || !type.isSourceCompatible())
                .toList();
        assertThat(broken).withFailMessage(() -> report(broken)).isEmpty();
    }

    private static String report(List<JApiClass> broken) {
        Options options = Options.newDefault();
        options.setOutputOnlyModifications(true);
        return new StdoutOutputGenerator(options, new ArrayList<>(broken)).generate();
    }

    private static List<JApiCmpArchive> archives(Build build) {
        return build.jars().stream()
                .map(jar -> new JApiCmpArchive(jar.toFile(), build.name()))
                .toList();
    }

    private static List<String> classPath(Build build) {
        return build.classPath().stream().map(Path::toString).toList();
    }
}
