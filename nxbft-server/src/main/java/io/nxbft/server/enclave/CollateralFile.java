package io.nxbft.server.enclave;

import io.nxbft.api.ConfigurationException;
import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.enclave.dcap.CollateralJson;
import io.nxbft.enclave.sgx.SgxAttestations;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.net.config.TextFiles;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The operator's collateral. It is read again for each attestation, so replacing the file needs no restart. */
public final class CollateralFile {
    private static final Logger LOG = LoggerFactory.getLogger(CollateralFile.class);

    private final Path file;
    private Collateral current;

    CollateralFile(Path file) {
        this.file = file;
        this.current = read(file);
    }

    /** Throws {@link ConfigurationException} if the file is not collateral. */
    public static Collateral read(Path file) {
        try {
            Collateral collateral = CollateralJson.parse(TextFiles.read(file));
            // Whatever has no readable dates is of no use to anyone.
            CollateralJson.expiry(collateral);
            return collateral;
        } catch (EvidenceException e) {
            throw new ConfigurationException(file + " cannot be used: " + e.getMessage(), e);
        }
    }

    Attestation complete(Attestation bare) {
        try {
            current = read(file);
        } catch (ConfigurationException e) {
            LOG.warn("the collateral that was read last stays in use, since {}", e.getMessage());
        }
        return SgxAttestations.complete(bare, current);
    }
}
