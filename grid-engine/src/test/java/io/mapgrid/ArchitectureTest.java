package io.mapgrid;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {

    private static final JavaClasses ENGINE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.mapgrid");

    /** From the bottom up. The packages of one layer do not know each other. */
    private static final List<List<String>> LAYERS = List.of(
            List.of("codec", "names", "map"),
            List.of("cluster", "disk"),
            List.of("partition"),
            List.of("definition", "storage", "query"),
            List.of("shard"),
            List.of("call"),
            List.of(
                    "compression",
                    "events",
                    "eviction",
                    "executor",
                    "expiry",
                    "index",
                    "interceptor",
                    "journal",
                    "lock",
                    "membership",
                    "merge",
                    "move",
                    "nearcache",
                    "persistence",
                    "querycache",
                    "refresh",
                    "stats",
                    "store"),
            List.of("proxy"),
            List.of("member"),
            List.of("spi"));

    @Test
    void eachLayerUsesOnlyThoseBelowIt() {
        for (int row = 0; row < LAYERS.size(); row++) {
            for (String layer : LAYERS.get(row)) {
                String[] forbidden = LAYERS.stream()
                        .skip(row)
                        .flatMap(List::stream)
                        .filter(other -> !other.equals(layer))
                        .map(ArchitectureTest::packageOf)
                        .toArray(String[]::new);
                if (forbidden.length > 0) {
                    noClasses()
                            .that()
                            .resideInAPackage(packageOf(layer))
                            .should()
                            .dependOnClassesThat()
                            .resideInAnyPackage(forbidden)
                            .check(ENGINE);
                }
            }
        }
    }

    @Test
    void everyInternalPackageHasALayer() {
        assertThat(ENGINE.stream()
                        .map(JavaClass::getPackageName)
                        .filter(name -> name.startsWith("io.mapgrid.internal"))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(LAYERS.stream()
                        .flatMap(List::stream)
                        .map(layer -> "io.mapgrid.internal." + layer)
                        .toList());
    }

    @Test
    void internalPackagesHaveNoCycles() {
        slices().matching("io.mapgrid.internal.(*)..").should().beFreeOfCycles().check(ENGINE);
    }

    @ParameterizedTest
    @CsvSource({
        "org.jgroups.., io.mapgrid.internal.cluster..",
        "org.apache.fory.., io.mapgrid.internal.codec..",
        "net.jpountz.., io.mapgrid.internal.codec..",
        "reactor.., io.mapgrid..reactive.."
    })
    void libraryStaysInItsPackage(String library, String home) {
        noClasses()
                .that()
                .resideOutsideOfPackage(home)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(ENGINE);
    }

    @Test
    void engineIsFreeOfSpring() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.springframework..")
                .check(ENGINE);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(ENGINE.stream().map(JavaClass::getPackage).distinct())
                .allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }

    private static String packageOf(String layer) {
        return "io.mapgrid.internal." + layer + "..";
    }
}
