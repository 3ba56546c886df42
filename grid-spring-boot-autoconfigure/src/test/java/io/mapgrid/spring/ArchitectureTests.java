package io.mapgrid.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.mapgrid.spring.data.EnableGridRepositories;
import io.mapgrid.spring.data.GridRepositoriesAutoConfiguration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTests {

    private static final String ROOT = "io.mapgrid.spring";

    private static final JavaClasses MODULE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(ROOT);

    /** Each package under the root, from the top down, with the others that it may use. */
    private static final Map<String, Set<String>> MAY_USE = Map.ofEntries(
            entry(".actuate", Set.of("", ".internal.actuate")),
            entry(".cache", Set.of("", ".internal.cache", ".internal.properties", ".internal.support")),
            entry(".data", Set.of("", ".internal.data")),
            entry(".integration", Set.of("")),
            entry("", Set.of(".internal.member", ".internal.properties", ".internal.transaction")),
            entry(".internal.actuate", Set.of()),
            entry(".internal.aot", Set.of(".internal.member", ".internal.properties")),
            entry(".internal.cache", Set.of(".internal.support")),
            entry(".internal.data", Set.of(".data", ".internal.support")),
            entry(".internal.hazelcast", Set.of(".internal.properties")),
            entry(".internal.member", Set.of(".internal.properties", ".internal.support")),
            entry(".internal.properties", Set.of()),
            entry(".internal.transaction", Set.of(".internal.support")),
            entry(".internal.support", Set.of()));

    @Test
    void eachPackageUsesOnlyThoseThatItMay() {
        assertThat(MODULE.stream().map(ArchitectureTests::packageOf).distinct()).hasSameElementsAs(MAY_USE.keySet());
        assertThat(MODULE.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .filter(use -> !mayUse(use.getOriginClass(), use.getTargetClass())))
                .isEmpty();
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("io.mapgrid.(**)")
                .should()
                .beFreeOfCycles()
                // Repositories implement the types of "data", where these two switch them on by importing a registrar.
                .ignoreDependency(
                        belongToAnyOf(EnableGridRepositories.class, GridRepositoriesAutoConfiguration.class),
                        resideInAPackage(ROOT + ".internal.data"))
                .check(MODULE);
    }

    @Test
    void nothingUsesTheEnginesInternalPackages() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.mapgrid.internal..")
                .check(MODULE);
    }

    /** That thread never ends, and would hold on to a web application's class loader. */
    @Test
    void nothingUsesTheJdksDelayThread() {
        assertThat(MODULE.stream()
                        .flatMap(type -> type.getMethodCallsFromSelf().stream())
                        .filter(call -> call.getTargetOwner().isAssignableTo(CompletableFuture.class))
                        .map(call -> call.getTarget().getName()))
                .contains("thenApply")
                .doesNotContain("delayedExecutor", "orTimeout", "completeOnTimeout");
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(MODULE.stream().map(JavaClass::getPackage).distinct())
                .allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }

    private static boolean mayUse(JavaClass user, JavaClass used) {
        return !used.getPackageName().startsWith(ROOT)
                || packageOf(used).equals(packageOf(user))
                || MAY_USE.get(packageOf(user)).contains(packageOf(used));
    }

    private static String packageOf(JavaClass type) {
        return type.getPackageName().substring(ROOT.length());
    }
}
