package io.mapgrid.jcache;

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
