package io.mapgrid.jcache;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    @Test
    void theProviderAndItsTestsUseNoInternalsOfOtherModules() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.mapgrid.internal..", "io.mapgrid.spring.internal..")
                .check(new ClassFileImporter().importPackagesOf(getClass()));
    }

    /** That thread never ends, and would keep the class loader of the web application that started it. */
    @Test
    void nothingUsesTheDelayThreadOfTheJdk() {
        noClasses()
                .should()
                .callMethodWhere(target(nameMatching("completeOnTimeout|orTimeout|delayedExecutor")))
                .check(new ClassFileImporter()
                        .withImportOption(new ImportOption.DoNotIncludeTests())
                        .importPackagesOf(getClass()));
    }

    @Test
    void theOptionalLibrariesStayInTheirPackages() {
        JavaClasses main = new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackagesOf(getClass());

        noClasses()
                .that()
                .resideOutsideOfPackage("..internal.spring")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.springframework..")
                .check(main);
        noClasses()
                .that()
                .resideOutsideOfPackage("..hibernate")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.hibernate..")
                .check(main);
    }
}
