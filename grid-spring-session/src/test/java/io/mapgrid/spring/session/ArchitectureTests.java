package io.mapgrid.spring.session;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTests {

    private static final JavaClasses MODULE = new ClassFileImporter().importPath("target/classes");

    @Test
    void nothingUsesAnotherModulesInternalPackages() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.mapgrid.internal..", "io.mapgrid.spring.internal..")
                .check(MODULE);
    }

    @Test
    void onlyTheReactiveClassesNeedReactor() {
        noClasses()
                .that()
                .haveNameNotMatching(".*\\.Reactive\\w+(\\$.*)?")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("reactor..", "io.mapgrid.reactive..")
                .check(MODULE);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(MODULE.stream().map(JavaClass::getPackage).distinct())
                .isNotEmpty()
                .allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }
}
