/** Internal. The part of X.509 that the evidence of both hardware platforms needs. */
@NullMarked
package io.nxbft.enclave.x509;

import org.jspecify.annotations.NullMarked;
